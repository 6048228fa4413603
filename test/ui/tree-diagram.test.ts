// Reads the drawn tree back from its characters, as a person would, and compares that with the disk.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { getSlot, setSlot } from '../../mkfs/format/block.js';
import { LAYOUTS } from '../../mkfs/format/layout.js';
import { planSuperblock } from '../../mkfs/format/superblock.js';
import { expandableLayout, indexedLayout, listLayout, unknownLayout } from '../../mkfs/layout/kinds.js';
import { treeView } from '../../src/probes/tree/tree.js';
import { toAnsi } from '../../ui/painter/ansi.js';
import { narrowestDiagram, treeDiagram } from '../../ui/panes/tree-diagram/index.js';
import { plainText } from '../../ui/text/line.js';

/** The room in the tree pane at 80×24, 120×35 and 140×40. */
const SIZES = [
  { width: 76, height: 9 },
  { width: 52, height: 17 },
  { width: 70, height: 20 },
];

/** A file of `blocks` blocks whose tables are numbered from 1000 as they are met. Logical block n is block 50,000 + n. */
function fileOf(layout, blocks: number) {
  const tables = [];
  const numbers = new Map();
  function pointerTo(subtree) {
    if (subtree.logicalBlock >= blocks) return 0;
    if (subtree.height === 0) return 50_000 + subtree.logicalBlock;
    const key = `${subtree.height}:${subtree.logicalBlock}`;
    if (!numbers.has(key)) numbers.set(key, 999 + tables.push(subtree));
    return numbers.get(key);
  }
  const depth = layout.depthFor(blocks - 1);
  const firstSlot = { block: 33, offset: 12, index: 0, inum: 2 };
  const inode = { inum: 2, type: 2, size: blocks * 512, depth, addrs: layout.roots(depth).map(pointerTo), firstSlot };
  const cache = new Map();
  const volume = {
    superblock: planSuperblock(LAYOUTS.classic, 2_500_000, 8, 30),
    layout,
    firstGuessed: Number.POSITIVE_INFINITY,
    observed: () => [],
    read(block) {
      if (cache.has(block)) return cache.get(block);
      const [bytes, table] = [new Uint8Array(512), tables[block - 1000]];
      for (let slot = 0; table && slot < 128; slot++) setSlot(bytes, slot, pointerTo(layout.child(table, slot)));
      return cache.set(block, bytes).get(block);
    },
    state: () => 'on disk',
    address: () => undefined,
    inode: (inum) => (inum === 2 ? inode : { ...inode, inum, type: 0, size: 0 }),
    entries: () => [],
    newBlocks: () => new Set(),
  };
  const view = (logical: number, call = {}) => {
    const done = { inum: 2, logical, oldDepth: depth, oldRoot: inode.addrs[0], tables: [], walked: [], allocated: [] };
    return treeView(volume, 2, {}, { ...done, active: false, result: 50_000 + logical, ...call });
  };
  return { volume, inode, view };
}

const draw = (view, size, pointed = []) =>
  treeDiagram(view, size, pointed)?.map(({ line }) => plainText(line).trimEnd());

/** Follows the line that leaves a box at (x, y) to its arrow's head. Fails if the line is broken. */
function follow(rows: string[], x: number, y: number) {
  const turns = { '┐': 1, '┓': 1, '┘': -1, '┛': -1 };
  const passes = (symbols: string) => {
    if (!symbols.includes(rows[y]?.[x])) throw new Error(`broken at ${x},${y}\n${rows.join('\n')}`);
  };
  for (x++; rows[y][x] !== '▶'; x++) {
    const step = turns[rows[y][x]];
    if (!step) passes('─━┄┬');
    else for (y += step; !'└┗┌┏┬'.includes(rows[y][x]); y += step) passes('│┃┆');
  }
  return { x: x + 1, y };
}

/** The title of the box whose left side is at (x, y): in its top border, or above that. */
function titleOf(rows: string[], x: number, y: number) {
  while (rows[y][x] !== '┌') y--;
  const border = rows[y].slice(x, rows[y].indexOf('┐', x));
  return Number(/\d+/.exec(/\d/.test(border) ? border : rows[y - 1].slice(x))[0]);
}

/** Every arrow from a slot: the box that it leaves, the slot's line, and the text or the box that it leads to. */
function arrowsIn(rows: string[]) {
  return rows.flatMap((row, y) =>
    [...row.matchAll(/[│┆]([^│┆├┝▶]+)([├┝])/g)].map(({ 0: whole, 1: text, 2: port, index }) => {
      const head = follow(rows, index + whole.length - 1, y);
      const rest = rows[head.y].slice(head.x);
      const to = /^[│┆]/.test(rest) ? `table ${titleOf(rows, head.x, head.y)}` : rest.trim();
      return { from: titleOf(rows, index, y), text: text.trim(), to, isHeavy: port === '┝' };
    }),
  );
}

const FILES = [
  ...[1, 128, 16_384, 2 ** 21, 2 ** 21 + 300].map((most) => ['expandable', most, expandableLayout(512)]),
  ['classic', 140, indexedLayout(512, [12, 1])],
  ['doubly indirect', 16_523, indexedLayout(512, [11, 1, 1])],
  ['triply indirect', 100_000, indexedLayout(512, [10, 1, 1, 1])],
  ['list, linked in the last slot', 3000, listLayout(512, 12, 'last')],
  ['list, linked in the first slot', 3000, listLayout(512, 0, 'first')],
];

test.each(FILES)(
  '%s, up to %i blocks: each arrow leads where its slot does, and the heavy ones to the block',
  (...file) => {
    const [, most, layout] = file;
    const counts = fc.integer({ min: most > 2 ** 21 ? 2 ** 21 + 1 : 1, max: most });
    const property = fc.property(counts, fc.nat(), (blocks, pick) => {
      const { volume, inode, view } = fileOf(layout, blocks);
      const logical = pick % 2 ? blocks - 1 : pick % blocks;
      for (const size of SIZES) {
        // The layout widens the pane for a deep tree, by 16 columns at most.
        const width = Math.min(size.width + 16, Math.max(size.width, narrowestDiagram(view(logical))));
        const rows = draw(view(logical), { ...size, width });
        expect(rows, `${width}×${size.height}`).toBeDefined();
        expect(rows.length).toBeLessThanOrEqual(size.height);
        const arrows = arrowsIn(rows);
        for (const { from, text, to } of arrows.filter(({ to }) => !/^(\d+ (more|tables)|\+)/.test(to))) {
          const [slot, shown] = text.match(/\d+/g).map(Number);
          const held = text.startsWith('addrs') ? inode.addrs[slot] : getSlot(volume.read(from), slot);
          expect([Number(/\d+/.exec(to)), shown ?? held], rows.join('\n')).toEqual([held, held]);
        }
        const heavy = arrows.filter(({ isHeavy }) => isHeavy);
        expect(
          heavy.some(({ to }) => to.includes(`${50_000 + logical}`)),
          rows.join('\n'),
        ).toBe(true);
        if (layout.kind !== 'list') expect(heavy).toHaveLength(1 + layout.pathTo(logical, inode.depth).slots.length);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 6 });
  },
);

test.each([129, 700, 17_000])(
  'in a file of %i blocks, every listed slot that holds a table has its arrow',
  (blocks) => {
    const view = fileOf(expandableLayout(512), blocks).view(blocks - 1);
    for (const height of [2 + 2 * view.depth, 9, 13, 20]) {
      const text = draw(view, { width: 76, height }).join('\n');
      const sides = [...text.matchAll(/│ *\d+ +1\d{3} ?([│├┝])/g)].map(([, side]) => side);
      expect(sides.length, text).toBeGreaterThan(0);
      expect(sides, text).not.toContain('│');
    }
  },
);

test('a lesson can mark any row, and the mark is around its name', () => {
  const view = fileOf(expandableLayout(512), 700).view(300);
  for (const size of SIZES) {
    for (const [index, { block }] of view.rows.entries()) {
      expect(draw(view, size, [index])?.join('\n')).toMatch(new RegExp(`»(table |data )?${block}( ◀ bn 300)?«`));
    }
  }
});

test.each([1, 2, 3])('at depth %i, a new root that is not linked yet and the inode point to one old root', (depth) => {
  const { view, inode, volume } = fileOf(expandableLayout(512), 128 ** depth);
  const newRoot = 2_400_000;
  setSlot(volume.read(newRoot), 0, inode.addrs[0]);
  volume.state = (block) => (block === newRoot ? 'logged' : 'on disk');
  const midway = view(128 ** depth, { active: true, result: undefined, allocated: [newRoot], tables: [newRoot] });
  for (const size of SIZES) {
    const rows = draw(midway, { ...size, width: Math.max(size.width, narrowestDiagram(midway)) });
    const toOldRoot = arrowsIn(rows).filter(({ to }) => to === `table ${inode.addrs[0]}`);
    expect(toOldRoot.map(({ from }) => from)).toEqual([inode.inum, newRoot]);
    expect(rows.join('\n')).toContain('not linked');
    expect(draw(midway, SIZES[0], [midway.rows.length - 1]).join('\n')).toMatch(`${inode.addrs[0]}«`);
  }
});

test("a table's logical blocks are not shown while a lesson asks a question", () => {
  const view = fileOf(expandableLayout(512), 200).view(199);
  const during = (waitsFor: string) => draw(view, { ...SIZES[2], lesson: { waitsFor } }).join('\n');
  expect(during('read')).toContain('bn 128…255');
  expect(during('answer')).not.toContain('255');
});

test('the cursor can visit every row without the diagram giving way to the outline', () => {
  const { view, inode, volume } = fileOf(expandableLayout(512), 129);
  const expanded = view(128, { oldDepth: 1, oldRoot: getSlot(volume.read(inode.addrs[0]), 0) });
  for (const size of SIZES) {
    for (const [index, { slot }] of expanded.rows.entries()) {
      const rows = treeDiagram(expanded, size, [], index)?.map(({ line }) => plainText(line));
      expect(rows?.join('\n').match(/› *(addrs\[)?\d+/g)).toEqual([expect.stringMatching(`\\D${slot.index}$`)]);
    }
  }
});

test('the digits light up as bmap reads their tables, and its way is heavy only so far, in ASCII too', () => {
  const { inode, view } = fileOf(expandableLayout(512), 131);
  const rows = treeDiagram(view(130, { active: true, result: undefined, walked: inode.addrs }), SIZES[0], []);
  expect(rows[0].line.filter(({ style }) => style === 'current').map(({ text }) => text)).toEqual(['1·128']);
  const ascii = rows.map(({ line }) =>
    toAnsi(
      line.map(({ text }) => ({ text })),
      { palette: 'none', ascii: true },
    ),
  );
  expect(ascii.map((row) => row.trimEnd())).toMatchInlineSnapshot(`
    [
      "block 130      = 1*128            + 2 size ............ 131 of 16,384 blocks",
      "+ inode 2 -+    + table 1000 -+ +-> table 1001",
      "| addrs[0] +===>|   0    1001 +-+  + table 1002 -+",
      "| depth  2 |    |   1    1002 +...>|   0   50128 +---> data 50128",
      "\`----------+    |      :      |    |   1   50129 +---> data 50129",
      "                \`-------------+    |   2   50130 +...> data 50130",
      "                 bn 0-16383        |      :      |",
      "                                   \`-------------+",
      "                                    bn 128-255",
    ]
  `);
});

test('an unknown layout shows the slots that bmap was seen to follow, and claims nothing about the others', () => {
  const { volume } = fileOf(expandableLayout(512), 100);
  const seen = [0, 1, 2, 3, 4, 5].map((logical) => ({
    logical,
    root: 3,
    tables: [77],
    slots: [2 * logical],
    result: 900 + logical,
  }));
  const rows = draw(treeView({ ...volume, layout: unknownLayout(512), observed: () => seen }, 2, {}), SIZES[2]);
  expect(arrowsIn(rows).map(({ text, to }) => `${text} → ${to.replace(/ bn .*/, '')}`)).toEqual([
    'addrs[3] → table 77',
    '0 → data 900',
    '2 → data 901',
    '⋮ → 3 more',
    '10 → data 905',
  ]);
});

test('whatever a faulty kernel leaves, the diagram stays inside the pane and its lines are unbroken', () => {
  const block = fc.constantFrom(0, 0, 1000, 1001, 1002, 2000, 2001, 50_000, 7, 0xffffffff);
  const faults = fc.record({
    layout: fc.constantFrom(...FILES.map(([, , layout]) => layout)),
    blocks: fc.constantFrom(1, 100, 128, 140),
    depth: fc.option(fc.nat(7), { freq: 2 }),
    root: fc.option(block, { freq: 2 }),
    stores: fc.array(fc.tuple(fc.constantFrom(1000, 1001, 2000), fc.constantFrom(0, 1, 5, 127), block), {
      maxLength: 4,
    }),
    allocated: fc.subarray([1001, 2000, 2001]),
    size: fc.record({ width: fc.integer({ min: 20, max: 200 }), height: fc.integer({ min: 1, max: 50 }) }),
    picks: fc.array(fc.nat(), { minLength: 2, maxLength: 2 }),
  });
  let drawn = 0;
  const property = fc.property(faults, ({ layout, blocks, depth, root, stores, allocated, size, picks }) => {
    const { volume, inode, view } = fileOf(layout, blocks);
    const oldRoot = inode.addrs[0];
    Object.assign(inode, { depth: depth ?? inode.depth, addrs: inode.addrs.with(0, root ?? oldRoot) });
    for (const [table, slot, value] of stores) setSlot(volume.read(table), slot, value);
    const tree = view(blocks, { active: true, result: undefined, oldRoot, allocated, tables: [2000] });
    const [pointed, selected] = picks.map((pick) => pick % tree.rows.length);
    const rows = treeDiagram(tree, size, [pointed], selected);
    if (!rows) return;
    drawn++;
    const text = rows.map(({ line }) => plainText(line));
    expect(text.length).toBeLessThanOrEqual(size.height);
    expect(
      rows.some((row) => row.pointed),
      text.join('\n'),
    ).toBe(true);
    for (const [y, row] of text.entries()) for (const { index } of row.matchAll(/[├┝]/g)) follow(text, index, y);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
  expect(drawn).toBeGreaterThan(20);
});

test('a wild pointer is drawn and named, and a pane that is too small gets no diagram', () => {
  const { volume, inode } = fileOf(expandableLayout(512), 300);
  setSlot(volume.read(inode.addrs[0]), 1, 0xdeadbeef);
  const view = treeView(volume, 2, {});
  expect(draw(view, SIZES[2]).join('\n')).toMatch(/1 3735928559 ?├[\s\S]*Block 3735928559 is outside the data area/);
  expect([draw(view, { width: 30, height: 20 }), draw(view, { width: 76, height: 4 })]).toEqual([undefined, undefined]);
});
