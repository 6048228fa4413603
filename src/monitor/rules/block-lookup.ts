// A logical block that exists is found where the tree has it. A new one gets a disk block that was allocated for it.
import { BLOCK_LIMIT } from '../../probes/layout/inodes.js';
import { grouped } from '../../support/text.js';
import { elementAt, hasData } from '../file-system.js';
import type { MonitorContext, MonitorFactory } from '../monitor.js';
import type { Transfer } from '../task.js';
import { lookUpBefore } from '../tree-state.js';
import type { Blame, ViolationReport } from '../violation.js';

type Verdict = Pick<ViolationReport, 'kind' | 'certainty' | 'title' | 'message' | 'evidence'>;

function roleOf({ fs }: MonitorContext, block: number): string {
  const area = fs.disk.area(block);
  if (area === 'data') return fs.isFree(block) ? 'free in the bitmap' : 'already in use';
  return area === 'unused' ? 'past the end of the disk' : `in the disk's ${area} area`;
}

function misplaced(context: MonitorContext, transfer: Transfer, logical: number, block: number, home: number): Verdict {
  const { fs, layouts } = context;
  // Until the kernel has built a tree itself, the layout is only the image's, and either side may be the wrong one.
  const isKnown = layouts.isConfirmed || transfer.before.size <= fs.blockSize;
  // A slot may carry flags above its block number.
  const hasFlags = fs.disk.area(home) === 'unused' && home % BLOCK_LIMIT === block;
  return {
    kind: isKnown ? 'mapping-changed' : 'mkfs-disagrees',
    certainty: layouts.isBinding && !hasFlags ? 'error' : 'lasting',
    title: `Logical block ${grouped(logical)} is looked for in the wrong disk block`,
    message: `The inode's tree has logical block ${grouped(logical)} in disk block ${home}, but the kernel comes up with disk block ${block}.`,
    evidence: [`disk block ${block} is ${roleOf(context, block)}`],
  };
}

function notFresh(context: MonitorContext, transfer: Transfer, logical: number, block: number): Verdict {
  const { fs, layouts } = context;
  const { layout } = layouts;
  const [name, role] = [`Logical block ${grouped(logical)}`, roleOf(context, block)];
  const certainty = layouts.isPlain ? 'error' : 'lasting';
  const evidence = [`disk block ${block} is ${role}`];
  const depth = layout.depthFor(logical - 1);
  const isFull = layout.kind === 'expandable' && logical > 0 && layout.depthFor(logical) > depth;
  if (isFull && transfer.allocated.size === 0) {
    const message = `A tree of depth ${depth} has no room for logical block ${grouped(logical)}, but the kernel goes on with the same root, and comes up with disk block ${block}.`;
    return { kind: 'late-expansion', certainty, title: 'The tree does not expand when it is full', message, evidence };
  }
  if (fs.disk.area(block) !== 'data' || fs.isFree(block)) {
    const message = `${name} is mapped to disk block ${block}, which the bitmap has not given to this file.`;
    const title = 'A file uses a block that was not allocated for it';
    return { kind: 'block-unallocated', certainty, title, message, evidence };
  }
  const message = `${name} is new, but it is mapped to disk block ${block}. The write destroys what is there.`;
  return { kind: 'block-shared', certainty, title: `${name} shares a disk block that is in use`, message, evidence };
}

/** The latest empty slot that a write has read: in which table, by which function, and whether balloc has followed. */
const emptySlots = new WeakMap<Transfer, { table: number; by: string | undefined; hasAllocated: boolean }>();

/** After an empty slot, a block has to be allocated, and the way has to go on to it. */
function omission(transfer: Transfer, block: number): Blame | undefined {
  const slot = emptySlots.get(transfer);
  const isLeftOut = slot?.hasAllocated ? block === slot.table : block === 0;
  return slot?.by && isLeftOut ? { omittedBy: slot.by } : undefined;
}

export const blockLookup: MonitorFactory = (context) => ({
  access({ transfer, holds }, { address, size, isStore }) {
    const { fs } = context;
    if (isStore || size !== 4 || transfer?.direction !== 'write' || holds.size === 0 || fs.word(address) !== 0) return;
    const hold = holds.get(elementAt(fs.buffers, address) ?? 0);
    if (hold) emptySlots.set(transfer, { table: hold.block, by: fs.functionHere(), hasAllocated: false });
  },

  allocate({ transfer }) {
    const slot = transfer && emptySlots.get(transfer);
    if (slot) slot.hasAllocated = true;
  },

  request(task, { block, argumentAt, logical }) {
    const { fs, layouts, report } = context;
    const { transfer } = task;
    if (!transfer || logical === undefined) return;
    const isNew = logical * fs.blockSize >= transfer.before.size;
    // A new block that has been filled already has become a table, or another part of the file.
    const isUsed = transfer.data.includes(block) || hasData(transfer.blocks.get(block)?.hold.after);
    if (isNew && transfer.allocated.has(block) && !isUsed) return;
    const home = lookUpBefore(fs, layouts.layout, transfer, logical);
    // A kernel may allocate ahead, and mkfs may leave a hole at the end of the root directory.
    if (home === block ? home !== 0 : !isNew && home === 0) return;
    report(task, {
      ...(isNew ? notFresh(context, transfer, logical, block) : misplaced(context, transfer, logical, block, home)),
      value: { time: fs.now, address: argumentAt, expected: isNew ? undefined : home },
      seen: `takes disk block ${block} for logical block ${grouped(logical)}`,
      blame: isNew ? omission(transfer, block) : undefined,
      logical,
    });
  },

  pass(task, name) {
    const { fs, report } = context;
    const { transfer } = task;
    if (name !== 'log_write' || transfer?.direction !== 'read') return;
    report(task, {
      kind: 'read-allocates',
      certainty: 'suspect',
      title: 'A read allocates a block',
      message:
        'The kernel finds no block where the file should have one, and tries to allocate it. ' +
        'A read is not in a transaction, so it must change nothing.',
      evidence: [`the file has ${grouped(transfer.before.size)} bytes`],
      value: { time: fs.now - 1 },
      seen: 'changes a block during a read',
    });
  },
});
