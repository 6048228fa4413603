import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { setSlot, setU32 } from '../../mkfs/format/block.js';
import { buildImage, FileSystem, ImageBuilder } from '../../mkfs/index.js';
import { imageTree, type MapCall, type TreeRequest, treeText } from '../../src/probes/index.js';
import { present } from '../support/probed.js';

function imageOf(blocks: number, layout: 'expandable' | 'classic' = 'expandable') {
  const store = buildImage({ layout, blocks: 2_200_000, files: [{ name: 'f', content: { size: blocks * 512 } }] });
  const reader = new FileSystem(store);
  const inode = reader.lookup('/f');
  const tree = (request: TreeRequest = {}) => present(imageTree(store, { path: '/f', ...request }));
  return { store, reader, inode, tree, at: (logical: number) => reader.diskBlockOf(inode, logical) };
}

/** Opens rows until none is closed. */
function openAll(tree: (request: TreeRequest) => ReturnType<ReturnType<typeof imageOf>['tree']>) {
  const open: Record<string, boolean> = {};
  for (;;) {
    const view = tree({ open });
    const closed = view.rows.filter((row) => row.open === false);
    if (closed.length === 0) return view;
    for (const row of closed) open[row.id] = true;
  }
}

describe('the tree of a file in an image', () => {
  test('an empty file and a file of one block have one row', () => {
    expect(treeText(imageOf(0).tree())).toEqual(['/f  inode 2  0 B  depth 0', 'addrs[0]─▶ empty']);
    const { tree, at } = imageOf(1);
    expect(treeText(tree())).toEqual(['/f  inode 2  512 B  depth 0', `addrs[0]─▶ data ${at(0)}`]);
  });

  test('folds runs of data and of tables, and opens the end of the file', () => {
    // iappend takes blocks in order: data 0, its table, data 1…127, the root, then a table before each 128 more.
    const { tree, at } = imageOf(4 * 128 + 3);
    const d = at(0);
    expect(treeText(tree())).toEqual([
      '/f  inode 2  263,680 B  depth 2',
      `addrs[0]─▶ table ${d + 129}  5/128`,
      ` ├─[0…3]─▶ 4 tables ${d + 1}, …, ${d + 130 + 2 * 129}`,
      ` └─[4]─▶ table ${d + 130 + 3 * 129}  3/128`,
      `    └─[0…2]─▶ data ${at(512)}…${at(514)}`,
    ]);
  });

  test('a classic inode has its direct blocks, then a table', () => {
    const { tree, at, inode } = imageOf(140, 'classic');
    expect(treeText(tree())).toEqual([
      '/f  inode 2  71,680 B  classic',
      `addrs[0…11]─▶ data ${at(0)}…${at(11)}`,
      `addrs[12]─▶ table ${inode.addrs[12]}  128/128`,
      ` └─[0…127]─▶ data ${at(12)}…${at(139)}`,
    ]);
  });

  test('says how full the tree is', () => {
    expect([imageOf(128), imageOf(129), imageOf(5, 'classic')].map(({ tree }) => tree().fill)).toEqual([
      { blocks: 128, capacity: 128 },
      { blocks: 129, capacity: 16_384 },
      { blocks: 5, capacity: 140 },
    ]);
  });

  test('blocks that are scattered still fold, without posing as a range', () => {
    const builder = new ImageBuilder({ blocks: 1000 });
    const files = ['a', 'b'].map((name) => builder.addFile(name, new Uint8Array()));
    for (let turn = 0; turn < 80; turn++) builder.append(files[turn % 2], new Uint8Array(512));
    const reader = new FileSystem(builder.store);
    const [first, last] = [0, 39].map((logical) => reader.diskBlockOf(reader.lookup('a'), logical));
    const { rows } = present(imageTree(builder.store, { path: 'a' }));
    expect(rows.slice(1).map(({ label }) => label)).toEqual([`40 data blocks ${first}, …, ${last}`]);
  });

  test.each([
    ['expandable', 1000],
    ['classic', 77],
  ] as const)('fully opened, a %s tree has every block, each with the slot that points to it', (layout, blocks) => {
    const { tree, at, store, reader, inode } = imageOf(blocks, layout);
    const { rows } = openAll(tree);
    const data = rows.filter(({ kind }) => kind === 'data');
    expect(data.map(({ logical, block }) => [logical, block])).toEqual(
      Array.from({ length: blocks }, (_, n) => [n, at(n)]),
    );
    expect(rows.filter(({ kind }) => kind === 'table')).toHaveLength(reader.countBlocks(inode).tables);
    expect(new Set(rows.map(({ id }) => id)).size).toBe(rows.length);
    for (const { slot, block } of rows)
      expect(Buffer.from(store.read(slot.block)).readUInt32LE(slot.offset)).toBe(block);
  });

  test('a row keeps its id across an expansion, and stays closed if the user closed it', () => {
    const [before, after] = [128, 129].map((blocks) => imageOf(blocks));
    const [root] = before.tree().rows;
    const row = (open: boolean) => after.tree({ open: { [root.id]: open } }).rows.find(({ id }) => id === root.id);
    expect(row(true)).toMatchObject({ block: root.block, prefix: ' ├─[0]─▶ ', open: true });
    expect(before.tree({ open: { [root.id]: false } }).total).toBe(1);
  });

  test('opening a row opens no other', () => {
    const { tree } = imageOf(300);
    const opened = (open = {}) => tree({ open }).rows.flatMap((row) => (row.open ? row.id : []));
    const [root, lastTable] = opened();
    expect(lastTable).toBeDefined();
    expect(opened({ [root]: true })).toEqual([root]);
  });

  test('a window is a slice of the rows, and stops at their end', () => {
    const { tree } = imageOf(100);
    const open = { [tree().rows[2].id]: true };
    const all = tree({ open }).rows;
    expect(tree({ open, from: 10, height: 5 })).toMatchObject({ rows: all.slice(10, 15), from: 10, total: 102 });
    expect(tree({ open, from: 1000, height: 5 }).rows).toEqual(all.slice(-5));
  });

  test('two million blocks take a few rows, and no more reads than two layers have slots', () => {
    const { store, at } = imageOf(2 ** 21 + 1);
    const read = new Set<number>();
    const counted = {
      sectorCount: store.sectorCount,
      read(block: number) {
        read.add(block);
        return store.read(block);
      },
    };
    const inum = 2;
    const call: MapCall = {
      inum,
      logical: 1_234_567,
      oldDepth: 4,
      oldRoot: 0,
      tables: [],
      walked: [],
      allocated: [],
      active: false,
      result: at(1_234_567),
    };
    const view = present(imageTree(counted, {}, call));
    expect(view.call).toMatchObject({ indices: [0, 75, 45, 7], text: 'block 1234567 = 0·128³ + 75·128² + 45·128 + 7' });
    expect(view.rows[view.focus]).toMatchObject({ kind: 'data', block: at(1_234_567), path: 'walked' });
    expect(view.total).toBe(12);
    expect(read.size).toBeLessThan(512);
  });

  test("shows iappend's new blocks before they are linked", () => {
    const builder = new ImageBuilder({ blocks: 1000 });
    const inum = builder.addFile('f', { size: 128 * 512 });
    const [oldRoot] = new FileSystem(builder.store).inode(inum).addrs;
    const call: MapCall = {
      inum,
      logical: 128,
      oldDepth: 1,
      oldRoot,
      tables: [],
      walked: [],
      allocated: [],
      active: true,
    };
    const seen: string[][] = [];
    builder.observer = (step) => {
      if (step.kind !== 'allocate' || seen.length > 0) return;
      call.allocated.push(step.diskBlock);
      seen.push(treeText(present(imageTree(builder.store, {}, call))));
    };
    builder.append(inum, new Uint8Array(512));
    expect(seen[0].at(-1)).toBe(`not linked: block ${new FileSystem(builder.store).inode(inum).addrs[0]}  new`);
  });

  test('names what is wrong with a path or an image', () => {
    const { store } = imageOf(1);
    expect(imageTree(store, { path: '/g\u001b' })).toEqual({ missing: 'There is no file /g\\033.' });
    expect(imageTree(store, { path: '/f/x' })).toEqual({ missing: '/f is not a directory.' });
    expect(imageTree({ sectorCount: 100, read: () => new Uint8Array(512) }, {})).toHaveProperty('missing');
  });
});

describe('a damaged tree', () => {
  test('marks a cycle and a wild pointer, and goes no further', () => {
    const { store, inode, tree } = imageOf(300);
    const [root] = inode.addrs;
    setSlot(store.edit(root), 1, root);
    setSlot(store.edit(root), 2, 0xdeadbeef);
    const view = openAll(tree);
    expect(view.rows.filter(({ kind }) => kind === 'bad').map(({ block, marks }) => [block, marks])).toEqual([
      [root, ['already a table in this tree']],
      [0xdeadbeef, ['outside the data area']],
    ]);
    expect(view.notes).toEqual(['The size calls for 300 blocks, but this tree does not have the last of them.']);
  });

  test('any depth and any pointers give a bounded drawing', () => {
    const { store, reader, inode, tree, at } = imageOf(300);
    const blocks = [inode.addrs[0], at(0), at(1), at(2), at(0) + 1];
    const pointer = fc.oneof(fc.constantFrom(0, ...blocks), fc.nat(2 ** 32 - 1));
    const tables = fc.array(fc.array(pointer, { minLength: 1, maxLength: 4 }), { minLength: 5, maxLength: 5 });
    const depth = fc.oneof(fc.nat(7), fc.nat(2 ** 32 - 1));
    const property = fc.property(tables, depth, (patterns, newDepth) => {
      for (const [n, block] of blocks.entries()) {
        for (let slot = 0; slot < 128; slot++) setSlot(store.edit(block), slot, patterns[n][slot % patterns[n].length]);
      }
      setU32(store.edit(reader.inodeBlock(2)), 2 * 32 + 12, newDepth);
      // Each of the five tables opens at most once, and any other block is a table of zeros.
      expect(openAll(tree).total).toBeLessThan(2 * 5 * 128);
    });
    fc.assert(property, { seed: 1, numRuns: 25 });
  });
});
