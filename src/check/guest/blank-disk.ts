// A disk that owes nothing to the tree's mkfs but its superblock: a root directory of one block, and a one-block /init
// that makes a system call. A file's first block is `addrs[0]` in every layout that is known here.
import { SECTOR_SIZE } from '../../../emulator/index.js';
import { setBit, setU16, setU32 } from '../../../mkfs/format/block.js';
import { InodeType, ROOT_INODE } from '../../../mkfs/index.js';
import type { FileSystemView } from '../../monitor/file-system.js';
import type { StructLayout } from '../../probes/kernel/struct.js';
import type { Computer } from './computer.js';

const INIT_INODE = ROOT_INODE + 1;
const [ELF_HEADER_BYTES, SEGMENT_HEADER_BYTES] = [52, 32];
const INT_64 = [0xcd, 0x40];

/** A kernel that brings its own first program never runs this one. */
export function smallestProgram(): Uint8Array {
  const headers = ELF_HEADER_BYTES + SEGMENT_HEADER_BYTES;
  const elf = new Uint8Array(headers + INT_64.length);
  elf.set([0x7f, 0x45, 0x4c, 0x46, 1, 1, 1]);
  elf.set(INT_64, headers);
  // e_type, e_machine, e_ehsize, e_phentsize and e_phnum; then e_version, e_phoff, and the one segment at address 0.
  for (const [at, value] of [
    [16, 2],
    [18, 3],
    [40, ELF_HEADER_BYTES],
    [42, SEGMENT_HEADER_BYTES],
    [44, 1],
  ])
    setU16(elf, at, value);
  for (const [at, value] of [
    [20, 1],
    [28, ELF_HEADER_BYTES],
  ])
    setU32(elf, at, value);
  for (const [index, value] of [1, headers, 0, 0, INT_64.length, INT_64.length, 7].entries())
    setU32(elf, ELF_HEADER_BYTES + 4 * index, value);
  return elf;
}

function encode(layout: StructLayout, values: Record<string, number | string>): Uint8Array {
  const bytes = Buffer.alloc(layout.size);
  for (const [name, value] of Object.entries(values)) {
    const { offset, type } = layout.field(name);
    if (typeof value === 'string') bytes.write(value, offset);
    else bytes.writeUIntLE(value, offset, Math.min(type.size, 4));
  }
  return bytes;
}

export function writeBlocks(computer: Computer, fs: FileSystemView, first: number, bytes: Uint8Array): void {
  computer.input({ kind: 'disk', sector: (first * fs.blockSize) / SECTOR_SIZE, bytes });
}

/** Replaces the file system under a kernel that has not read it yet. */
export function writeBlankDisk(computer: Computer, fs: FileSystemView): void {
  const { blockSize, dinode, disk } = fs;
  const { logstart, inodestart, bmapstart } = disk.superblock;
  const [root, init] = [disk.dataStart, disk.dataStart + 1];
  const names = { '.': ROOT_INODE, '..': ROOT_INODE, init: INIT_INODE };
  const entries = Buffer.concat(
    Object.entries(names).map(([name, inum]) => encode(fs.kernel.layout('struct dirent'), { name, inum })),
  );
  const program = smallestProgram();

  const image = new Uint8Array((init + 1 - logstart) * blockSize);
  const from = (block: number): Uint8Array => image.subarray((block - logstart) * blockSize);
  from(inodestart).set(
    encode(dinode, { type: InodeType.directory, nlink: 1, size: entries.length, addrs: root }),
    ROOT_INODE * dinode.size,
  );
  from(inodestart).set(
    encode(dinode, { type: InodeType.file, nlink: 1, size: program.length, addrs: init }),
    INIT_INODE * dinode.size,
  );
  for (let block = 0; block <= init; block++) setBit(from(bmapstart), block);
  from(root).set(entries);
  from(init).set(program);
  writeBlocks(computer, fs, logstart, image);
}
