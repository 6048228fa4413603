// All that a reader has to know of an image. Our own two formats are here; a tree's is learnt from its kernel.
import type { Layout } from '../layout/layout.js';
import { type DirectoryEntry, decodeEntries, ENTRY_BYTES } from './directory.js';
import { decodeInode, type Inode } from './inode.js';
import type { StoredLayout } from './layout.js';
import type { Superblock } from './superblock.js';

export interface DiskFormat {
  readonly layout: Layout;
  readonly superblock: Superblock;
  readonly inodeBytes: number;
  readonly addrsOffset: number;
  readonly entryBytes: number;
  /** `block` is the one that holds the inode. */
  decodeInode(block: Uint8Array, inum: number): Inode;
  /** The entries in use. */
  decodeEntries(bytes: Uint8Array): Iterable<DirectoryEntry>;
}

export function storedFormat(layout: StoredLayout, superblock: Superblock): DiskFormat {
  const { inodeBytes, addrsOffset } = layout;
  return {
    ...{ layout, superblock, inodeBytes, addrsOffset, entryBytes: ENTRY_BYTES, decodeEntries },
    decodeInode: (block, inum) => decodeInode(block, layout, inum),
  };
}
