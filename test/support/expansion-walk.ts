// Steps through one bmap call that expands, and checks the tree at every instruction against the kernel's raw memory.
import { expect } from 'vitest';
import { FileSystem } from '../../mkfs/index.js';
import { evaluate, parseExpression, toNumber } from '../../src/debuginfo/index.js';
import { type TreeView, treeText } from '../../src/probes/index.js';
import { bootProbed, type ProbedOptions, present } from './probed.js';

/** Evaluates C, with none of the probes' own knowledge of the kernel. */
export function evaluateC({ info, probes }: ReturnType<typeof bootProbed>, text: string): number {
  const { guest } = probes.kernel;
  return toNumber(evaluate(parseExpression(text, info), { info, guest }), guest);
}

/** Appends to a file of `blocks` blocks. Returns each different tree that was shown, and the first new block. */
export function walkExpansion(blocks: number, options: ProbedOptions = {}) {
  const guest = bootProbed({ blocks: 20_000, ...options, files: [{ name: 'f', content: { size: blocks * 512 } }] });
  const { machine, probes } = guest;
  const reader = new FileSystem(guest.image);
  const before = reader.lookup('f');
  const firstFree = reader.diskBlockOf(before, blocks - 1) + 1;
  guest.type('grow f 1');
  guest.toEvent('expanding');

  const indexWhere = (test: (index: number) => string) => {
    for (let index = 0; ; index++) if (evaluateC(guest, test(index))) return index;
  };
  const ip = `icache.inode[${indexWhere((i) => `icache.inode[${i}].inum == ${before.inum}`)}]`;
  const [depthAt, rootAt] = [`&${ip}.depth`, `&${ip}.addrs[0]`].map((text) => evaluateC(guest, text));
  const mapBlock = reader.superblock.bmapstart + Math.floor(firstFree / 4096);
  const mapAt = evaluateC(guest, `bcache.buf[${indexWhere((i) => `bcache.buf[${i}].blockno == ${mapBlock}`)}].data`);
  const isAllocated = (block: number) => (machine.readVirtual(mapAt + ((block % 4096) >> 3), 1)[0] >> (block % 8)) & 1;

  const shown: TreeView[] = [];
  let last = '';
  for (let active = true; active; guest.step()) {
    const view = present(probes.tree());
    const [depth, root] = [depthAt, rootAt].map((address) => machine.readVirtual32(address));
    const allocated = [0, 1, 2, 3, 4].map((n) => firstFree + n).filter(isAllocated);
    const text = treeText(view).join('\n');
    active = view.call.active;
    if (`${text} ${depth} ${root} ${allocated}` === last) continue;
    last = `${text} ${depth} ${root} ${allocated}`;
    shown.push(view);

    expect(view.depth, text).toBe(depth);
    expect(view.rows[0].block, text).toBe(root);
    const disagree = (depth !== before.depth) !== (root !== before.addrs[0]);
    expect(/is still/.test(view.notes.join()), text).toBe(disagree);
    const marked = view.rows.filter(({ isNew }) => isNew).map(({ block }) => block);
    expect(marked.sort(), text).toEqual(allocated);
    expect(view.rows.find(({ marks }) => marks.includes('the old root'))?.block, text).toBe(before.addrs[0]);
    for (const { kind, logical, block } of view.rows) {
      expect(kind, text).not.toBe('bad');
      if (kind === 'data' && logical < blocks) expect(block, text).toBe(reader.diskBlockOf(before, logical));
    }
  }
  guest.toPrompt();
  const after = new FileSystem(machine.disk);
  expect(shown.at(-1).call.result).toBe(after.diskBlockOf(after.lookup('f'), blocks));
  return { shown, firstFree, oldRoot: before.addrs[0] };
}

/** The rows on bmap's path and the unlinked ones, in short, with new blocks as A, B, C…; repeats are left out. */
export function story({ shown, firstFree, oldRoot }: ReturnType<typeof walkExpansion>): string[] {
  const name = (block?: number) => (block === undefined ? '0' : block === oldRoot ? 'old' : 'ABCDE'[block - firstFree]);
  const lines = shown.map(({ depth, rows }) => {
    const path = rows.filter((row) => row.path).map((row) => `${name(row.block)}${row.path === 'walked' ? '*' : ''}`);
    const loose = rows.filter(({ id }) => id.startsWith('unlinked')).map(({ block }) => name(block));
    return `depth ${depth}: ${path.join(' ') || '-'}${loose.length > 0 ? ` | ${loose.join(' ')}` : ''}`;
  });
  return lines.filter((line, index) => line !== lines[index - 1]);
}
