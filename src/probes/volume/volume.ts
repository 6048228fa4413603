// A file system at one moment, as the tree is drawn from it: a running kernel's, or an image on the host.

import { isDataBlock } from '../../../mkfs/format/superblock.js';
import { type InodePointers, inodesInUse, MAX_HEIGHT, type TreeSource, walkTree } from '../../../mkfs/index.js';
import { BlockSet } from '../../../mkfs/read/block-set.js';
import type { ObservedMapping } from '../layout/inference.js';
import type { SlotLocation } from '../tree-view.js';
import type { BlockState } from '../views.js';

export interface InodeCopy extends InodePointers {
  inum: number;
  type: number;
  /** Where `addrs[0]` is kept. */
  firstSlot: SlotLocation;
}

/** `read` gives a block's newest contents. */
export interface VolumeSnapshot extends TreeSource {
  /** The first element of `addrs` that bmap has not been seen to use, if the layout is a guess from there on. */
  readonly firstGuessed: number;
  /** In an unknown layout, the calls that show where a file's blocks are. Otherwise none. */
  observed(inum: number): readonly ObservedMapping[];
  /** Set for a mkfs, where a change is in one of its variables until it is written. */
  readonly hasNoLog?: true;
  state(block: number): BlockState;
  /** The virtual address of the block's contents, if it is in the buffer cache. */
  address(block: number): number | undefined;
  /** The newest copy. */
  inode(inum: number): InodeCopy;
  /** The names in use in a stretch of a directory. */
  entries(bytes: Uint8Array): { name: string; inum: number }[];
  /** The blocks that are allocated, but which the bitmap on the disk still shows as free. */
  newBlocks(): Set<number>;
}

/** Every file's tables. The lowest layer, which is nearly all of them, is not read. */
export function allTables(volume: VolumeSnapshot): BlockSet {
  const tables = new BlockSet();
  for (const inode of inodesInUse(volume)) {
    for (const table of volume.observed(inode.inum).flatMap((mapping) => mapping.tables)) tables.add(table);
    walkTree(volume, inode, ({ diskBlock, height, nextSlot }) => {
      if (height > 0 && height <= MAX_HEIGHT && isDataBlock(volume.superblock, diskBlock)) tables.add(diskBlock);
      return height > 1 || nextSlot !== undefined;
    });
  }
  return tables;
}
