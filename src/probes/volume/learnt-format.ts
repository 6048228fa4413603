// The format of a tree's images: the structures of its kernel or its mkfs, and a layout that was seen in use.
import type { DiskFormat, Inode, Layout } from '../../../mkfs/index.js';
import type { Kernel } from '../kernel/kernel.js';
import { Struct } from '../kernel/struct.js';
import { depthFields, rawInode } from '../layout/inodes.js';
import type { KernelDisk } from './kernel-disk.js';

export function learntFormat(kernel: Kernel, { superblock, blockSize }: KernelDisk, layout: Layout): DiskFormat {
  const [dinode, dirent] = [kernel.layout('struct dinode'), kernel.layout('struct dirent')];
  const fields = depthFields(dinode);
  const perBlock = Math.max(1, Math.floor(blockSize / dinode.size));

  function decodeInode(block: Uint8Array, inum: number): Inode {
    const stored = new Struct(dinode, block.subarray((inum % perBlock) * dinode.size), 0);
    const raw = rawInode(stored, fields);
    const [major, minor, nlink] = ['major', 'minor', 'nlink'].map((name) => stored.optional(name) ?? 0);
    // Where a file keeps its depth, a device may keep its number.
    const depth = raw.size === 0 && raw.addrs[0] === 0 ? 0 : (layout.depthStorage?.read(raw) ?? 0);
    return { inum, type: stored.get('type'), major, minor, nlink, size: raw.size, depth, addrs: raw.addrs };
  }

  return {
    ...{ layout, superblock, decodeInode },
    ...{ inodeBytes: dinode.size, addrsOffset: dinode.field('addrs').offset, entryBytes: dirent.size },
    decodeEntries: (bytes) =>
      Struct.split(dirent, bytes)
        .filter((entry) => entry.get('inum') !== 0)
        .map((entry) => ({ name: entry.text('name'), inum: entry.get('inum') })),
  };
}
