// Ways through a file's tables. Any pointer may be garbage, so each is checked before it is followed.

import { getSlot } from '../../../mkfs/format/block.js';
import { isDataBlock } from '../../../mkfs/format/superblock.js';
import { BlockSet } from '../../../mkfs/read/block-set.js';
import { MAX_HEIGHT, type Pointers, type Subtree } from './shape.js';
import type { InodeCopy, Volume } from './volume.js';

export function slotsOf(volume: Volume, table: number): number[] {
  const bytes = volume.read(table);
  const slots: number[] = [];
  for (let index = 0; index < bytes.length / 4; index++) slots.push(getSlot(bytes, index));
  return slots;
}

/** The pointers on the way to a logical block, from `addrs` down. It ends early at one that cannot be followed. */
export function pointersTo(volume: Volume, inode: Pointers, logical: number): { blocks: number[]; data: number } {
  const { shape, superblock } = volume;
  const route = shape?.route(inode, logical);
  if (!route || (shape?.growsAtRoot && inode.depth < route.indices.length)) return { blocks: [], data: 0 };
  let block = inode.addrs[route.root];
  const blocks = [block];
  for (const index of route.indices) {
    if (!isDataBlock(superblock, block)) return { blocks, data: 0 };
    block = getSlot(volume.read(block), index);
    blocks.push(block);
  }
  return { blocks, data: block };
}

export function* inodesInUse(volume: Volume): Generator<InodeCopy> {
  for (let inum = 1; inum < volume.superblock.ninodes; inum++) {
    const inode = volume.inode(inum);
    if (inode.type !== 0) yield inode;
  }
}

/**
 * Visits a file's blocks from the top. `visit` answers whether to look inside a table, and learns whether this
 * pointer leads towards the file's end. No table is entered twice.
 */
export function walk(
  volume: Volume,
  inode: Pointers,
  visit: (block: number, subtree: Subtree, isLast: boolean) => boolean,
): void {
  const { shape, superblock } = volume;
  if (!shape) return;
  const entered = new Set<number>();
  // A list of tables can be longer than the host's stack is deep, so tables wait their turn here.
  const waiting: { table: number; subtree: Subtree }[] = [];
  const visitAll = (blocks: number[], subtreeAt: (index: number) => Subtree): void => {
    const last = blocks.findLastIndex((block) => block !== 0);
    for (let index = 0; index <= last; index++) {
      const block = blocks[index];
      const subtree = subtreeAt(index);
      if (subtree.height > MAX_HEIGHT || !isDataBlock(superblock, block)) continue;
      const isLast = index === last || subtree.link !== undefined;
      if (!visit(block, subtree, isLast) || subtree.height === 0 || entered.has(block)) continue;
      entered.add(block);
      waiting.push({ table: block, subtree });
    }
  };
  const roots = shape.roots(inode);
  visitAll(inode.addrs.slice(0, roots.length), (index) => roots[index]);
  for (const { table, subtree } of waiting) visitAll(slotsOf(volume, table), (slot) => shape.child(subtree, slot));
}

/** Every file's tables. The lowest layer, which is nearly all of them, is not read. */
export function allTables(volume: Volume): BlockSet {
  const tables = new BlockSet();
  for (const inode of inodesInUse(volume)) {
    for (const { tables: seen } of volume.sightings(inode.inum)) for (const table of seen) tables.add(table);
    walk(volume, inode, (block, { height, link }) => {
      if (height > 0) tables.add(block);
      return height > 1 || link !== undefined;
    });
  }
  return tables;
}
