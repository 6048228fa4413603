// The format in which a mkfs has made its image, by its own structures and by what its inodes look like.
import {
  type BlockSource,
  type DiskFormat,
  FileSystem,
  InodeType,
  inodesInUse,
  type Layout,
} from '../../../mkfs/index.js';
import type { Kernel } from '../kernel/kernel.js';
import { inodeFacts } from '../layout/inodes.js';
import { recognise } from '../layout/recognise.js';
import { ifPresent } from '../missing.js';
import { KernelDisk } from '../volume/kernel-disk.js';
import { learntFormat } from '../volume/learnt-format.js';

/** BSIZE is a macro, so it is told by where the superblock lies. */
const BLOCK_SIZES = [512, 1024, 2048, 4096, 8192];

export function programDisk(program: Kernel, image: BlockSource): KernelDisk | undefined {
  for (const blockSize of BLOCK_SIZES) {
    const disk = ifPresent(() => new KernelDisk(program, image, blockSize));
    if (disk) return disk;
  }
  return undefined;
}

/** Whether every file has a block of its own for each part of its size. */
export function holdsWholeFiles(image: BlockSource, format: DiskFormat): boolean {
  const fs = new FileSystem(image, format);
  const files = [...inodesInUse(fs)].filter(({ type }) => type === InodeType.file);
  return files.every((inode) => ifPresent(() => fs.chunks(inode).next()) !== undefined);
}

/** Throws a MissingError if the program lacks xv6's structures. */
export function programFormat(program: Kernel, disk: KernelDisk, image: BlockSource): DiskFormat {
  const facts = inodeFacts(program, disk, { inode: program.layout('struct dinode'), limit: disk.superblock.ninodes });
  const formatOf = (layout: Layout): DiskFormat => learntFormat(program, disk, layout);
  const readsWell = (layout: Layout): boolean => holdsWholeFiles(image, formatOf(layout));
  const layout = recognise([], facts, readsWell);
  if (readsWell(layout)) return formatOf(layout);
  // The header that has a field named "depth" is the kernel's too, and iappend may not have been changed to use it.
  const other = recognise([], { ...facts, fields: facts.fields.filter((name) => name !== 'depth') }, readsWell);
  return formatOf(readsWell(other) ? other : layout);
}
