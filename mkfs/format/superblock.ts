// The superblock says where each part of the disk lies: boot block, superblock, log, inodes, bitmap, data.
import { BITS_PER_BLOCK, BLOCK_SIZE, getU32, SLOTS_PER_TABLE, setU32 } from './block.js';
import type { StoredLayout } from './layout.js';

export const SUPERBLOCK_AT = 1;
export const DISK_FORMAT_VERSION = 1;
export const DEFAULT_BLOCKS = 128 * 128 * 16;
/** The IDE controller addresses sectors with 28 bits. */
export const MAX_BLOCKS = 2 ** 28;
/** A directory entry names an inode with 16 bits. */
export const MAX_INODES = 2 ** 16;
/** The log's header block, and the blocks that it has room to list after their count. */
export const MAX_LOG_BLOCKS = SLOTS_PER_TABLE;

/** The bytes "XPND", read as one little-endian number. */
const MAGIC = 0x444e5058;
const MAGIC_OFFSET = 28;
const VERSION_OFFSET = 32;

export interface Superblock {
  /** Blocks in the whole file system. */
  size: number;
  /** Blocks in the data area, which runs to the end. */
  nblocks: number;
  /** Inode slots, the unused inode 0 among them. */
  ninodes: number;
  /** Blocks in the log, its header among them. */
  nlog: number;
  logstart: number;
  inodestart: number;
  bmapstart: number;
}

export const SUPERBLOCK_FIELDS = ['size', 'nblocks', 'ninodes', 'nlog', 'logstart', 'inodestart', 'bmapstart'] as const;

export function dataStart(superblock: Superblock): number {
  return superblock.size - superblock.nblocks;
}

export function isDataBlock(superblock: Superblock, diskBlock: number): boolean {
  return diskBlock >= dataStart(superblock) && diskBlock < superblock.size;
}

/** The bitmap block that holds a disk block's bit. */
export function bitmapBlockOf(superblock: Superblock, diskBlock: number, blockSize = BLOCK_SIZE): number {
  return superblock.bmapstart + Math.floor(diskBlock / (8 * blockSize));
}

/** An area that would be exactly full gets a spare block, as in xv6, so that block numbers agree with its images. */
export function planSuperblock(layout: StoredLayout, size: number, ninodes: number, nlog: number): Superblock {
  const logstart = SUPERBLOCK_AT + 1;
  const inodestart = logstart + nlog;
  const bmapstart = inodestart + Math.floor((ninodes * layout.inodeBytes) / BLOCK_SIZE) + 1;
  const metadataBlocks = bmapstart + Math.floor(size / BITS_PER_BLOCK) + 1;
  return { size, nblocks: size - metadataBlocks, ninodes, nlog, logstart, inodestart, bmapstart };
}

export function encodeSuperblock(block: Uint8Array, superblock: Superblock, layout: StoredLayout): void {
  for (const [index, field] of SUPERBLOCK_FIELDS.entries()) setU32(block, index * 4, superblock[field]);
  if (layout.kind === 'expandable') {
    setU32(block, MAGIC_OFFSET, MAGIC);
    setU32(block, VERSION_OFFSET, DISK_FORMAT_VERSION);
  }
}

export function decodeSuperblock(block: Uint8Array): Superblock {
  const [size, nblocks, ninodes, nlog, logstart, inodestart, bmapstart] = SUPERBLOCK_FIELDS.map((_, i) =>
    getU32(block, i * 4),
  );
  return { size, nblocks, ninodes, nlog, logstart, inodestart, bmapstart };
}

/** The version of the expandable format that a superblock declares; undefined if it lacks the magic bytes. */
export function decodeVersion(block: Uint8Array): number | undefined {
  return getU32(block, MAGIC_OFFSET) === MAGIC ? getU32(block, VERSION_OFFSET) : undefined;
}

/** Why no file system of any layout could have this superblock; undefined if one could. */
export function superblockFault(superblock: Superblock, blockSize = BLOCK_SIZE): string | undefined {
  const { size, nblocks, ninodes, nlog, logstart, inodestart, bmapstart } = superblock;
  if (size > MAX_BLOCKS) return `size is ${size} blocks, and an IDE disk has at most ${MAX_BLOCKS}`;
  if (nblocks === 0 || nblocks >= size) return `nblocks is ${nblocks}, but size is ${size}`;
  if (ninodes < 2 || ninodes > MAX_INODES) return `ninodes is ${ninodes}, and must be from 2 to ${MAX_INODES}`;
  if (nlog === 0) return 'nlog is 0, which leaves no room for the header of the log';
  if (logstart <= SUPERBLOCK_AT) return `logstart is ${logstart}, which is not after the superblock`;
  if (logstart + nlog > inodestart) {
    return `the log (logstart ${logstart}, nlog ${nlog}) runs into the inodes (inodestart ${inodestart})`;
  }
  if (inodestart >= bmapstart) return `inodestart is ${inodestart}, which is not before bmapstart, ${bmapstart}`;
  if (bmapstart + Math.ceil(size / (blockSize * 8)) > dataStart(superblock)) {
    return `the bitmap (bmapstart ${bmapstart}) runs into the data (size ${size}, nblocks ${nblocks})`;
  }
  return undefined;
}
