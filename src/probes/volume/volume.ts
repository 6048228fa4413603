// A file system at one moment, as the tree is drawn from it: a running kernel's, or an image on the host.

import type { Superblock } from '../../../mkfs/index.js';
import type { Sighting } from '../layout/knowledge.js';
import type { Slot } from '../tree-view.js';
import type { BlockState } from '../views.js';
import type { Shape } from './shape.js';

export interface InodeCopy {
  inum: number;
  type: number;
  size: number;
  /** 0 in a layout that keeps none. */
  depth: number;
  addrs: number[];
  /** Where `addrs[0]` is kept. */
  firstSlot: Slot;
}

export interface Volume {
  readonly superblock: Superblock;
  readonly blockSize: number;
  /** Undefined if the layout is none that we know. Then only `sightings` tell where a file's blocks are. */
  readonly shape: Shape | undefined;
  /** The first element of `addrs` that bmap has not been seen to use, if the shape is a guess from there on. */
  readonly firstGuessed: number;
  sightings(inum: number): readonly Sighting[];
  /** The newest contents. Do not change them. */
  read(block: number): Uint8Array;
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
