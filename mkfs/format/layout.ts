// The two ways in which an inode maps a file to disk blocks. In both, each pointer in `addrs` is the root of a tree:
// one of height 0 is a data block, and one of height h is a table of 128 trees of height h - 1.
import { BLOCK_SIZE, SLOTS_PER_TABLE } from './block.js';

export type LayoutName = 'expandable' | 'classic';

export interface Layout {
  readonly name: LayoutName;
  readonly inodeBytes: number;
  readonly addrsOffset: number;
  readonly addrsLength: number;
  readonly maxFileBytes: number;
  /** The height of the tree under `addrs[index]`. The first logical block of that tree is `index`. */
  height(index: number, depth: number): number;
}

/** The 32-bit size field runs out before a tree of this depth is full. */
export const MAX_DEPTH = 4;
export const DIRECT_BLOCKS = 12;

const CAPACITIES = Array.from({ length: MAX_DEPTH + 1 }, (_, height) => (SLOTS_PER_TABLE ** height) | 0);

/** How many data blocks a tree of this height holds. */
export function capacity(height: number): number {
  return CAPACITIES[height];
}

/** The smallest depth that holds this many data blocks. */
export function depthFor(dataBlocks: number): number {
  return CAPACITIES.findIndex((blocks) => blocks >= dataBlocks);
}

export const LAYOUTS: Record<LayoutName, Layout> = {
  expandable: {
    name: 'expandable',
    inodeBytes: 32,
    addrsOffset: 16,
    addrsLength: 1,
    maxFileBytes: 2 ** 32 - 1,
    height: (_index, depth) => depth,
  },
  classic: {
    name: 'classic',
    inodeBytes: 64,
    addrsOffset: 12,
    addrsLength: DIRECT_BLOCKS + 1,
    maxFileBytes: (DIRECT_BLOCKS + SLOTS_PER_TABLE) * BLOCK_SIZE,
    height: (index) => (index < DIRECT_BLOCKS ? 0 : 1),
  },
};

/** How many blocks, data and tables together, a file of this many data blocks takes. */
export function blocksWithTables(layout: Layout, dataBlocks: number): number {
  if (layout.name === 'classic') return dataBlocks + (dataBlocks > DIRECT_BLOCKS ? 1 : 0);
  let total = dataBlocks;
  for (let height = depthFor(dataBlocks); height > 0; height--) total += Math.ceil(dataBlocks / capacity(height));
  return total;
}
