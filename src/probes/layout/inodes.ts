// A kernel's inodes as its debug information describes them, before their layout is known.

import { InodeType, MAX_HEIGHT, type RawInode } from '../../../mkfs/index.js';
import { strip } from '../../debuginfo/index.js';
import type { Kernel } from '../kernel/kernel.js';
import { Struct, type StructLayout } from '../kernel/struct.js';
import type { KernelDisk } from '../volume/kernel-disk.js';
import type { InodeFacts } from './recognise.js';

/** No disk has this many blocks, so the bits of a pointer from here up are flags or a depth. */
export const BLOCK_LIMIT = 2 ** 24;

/** Fields that cannot hold a depth. `major` and `minor` can, since only devices use them. */
const RESERVED_FIELDS = ['dev', 'inum', 'ref', 'valid', 'flags', 'type', 'nlink', 'size'];
/** mkfs fills the inodes in order, and its first few files are enough to show the layout. */
const INODES_TO_LOOK_AT = 48;

/** No disk needs the top byte of a block number, so some kernels keep the depth there. Each place counts as a field. */
const TOP_BITS = new Map([30, 29, 28, 27, 26, 24].map((shift) => [`addrs[0] >> ${shift}`, shift]));

/** The members of an inode that might hold a depth. */
export function depthFields(inode: StructLayout): string[] {
  return inode
    .members()
    .filter(({ name, type }) => strip(type).kind === 'int' && type.size <= 4 && !RESERVED_FIELDS.includes(name))
    .map(({ name }) => name)
    .concat([...TOP_BITS.keys()]);
}

export function inodeFacts(
  kernel: Kernel,
  disk: KernelDisk,
  { inode = kernel.layout('struct inode'), limit = INODES_TO_LOOK_AT } = {},
): InodeFacts {
  const fields = depthFields(inode);
  const { inodestart, bmapstart } = disk.superblock;
  const inodes: Struct[] = [];
  for (let block = inodestart; block < bmapstart && inodes.length < limit; block++) {
    inodes.push(...Struct.split(kernel.layout('struct dinode'), disk.read(block)));
  }
  const stored = inodes
    .filter((one) => one.get('type') === InodeType.file && one.get('size') > 0)
    .map((one) => rawInode(one, fields));
  return { pointers: inode.field('addrs').type.size >>> 2, blockSize: disk.blockSize, fields, stored };
}

/** From a `struct inode` or a `struct dinode`. */
export function rawInode(inode: Struct, names: string[]): RawInode {
  const fields: Record<string, number> = {};
  for (const name of names) if (inode.layout.find(name)) fields[name] = inode.get(name);
  return splitTopBits({ size: inode.get('size'), addrs: inode.words('addrs'), fields });
}

/** Moves what the top byte of `addrs[0]` may hold into `fields`, in place. */
export function splitTopBits(inode: RawInode): RawInode {
  const { addrs, fields } = inode;
  for (const [name, shift] of TOP_BITS) fields[name] = addrs[0] >>> shift;
  // Any other large number is a corrupt pointer, and stays as it is.
  const holdsDepth =
    addrs[0] >= BLOCK_LIMIT &&
    [...TOP_BITS.values()].some((shift) => addrs[0] >>> shift <= MAX_HEIGHT && addrs[0] % 2 ** shift < BLOCK_LIMIT);
  if (holdsDepth) addrs[0] %= BLOCK_LIMIT;
  return inode;
}
