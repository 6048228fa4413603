// What the checker reads of a kernel: its disk's geometry, its buffers, its log and its inodes, all by debug information.
import type { Machine } from '../../../emulator/index.js';
import { type DebugInfo, strip } from '../../debuginfo/index.js';
import { type CachedBuffer, readBuffers } from '../../probes/kernel/buffers.js';
import { Kernel } from '../../probes/kernel/kernel.js';
import { Struct, type StructLayout } from '../../probes/kernel/struct.js';
import { KernelDisk } from '../../probes/volume/kernel-disk.js';
import { wordsOf } from './pattern.js';

/** Every inode has these, whatever its layout. */
const USUAL_FIELDS = ['type', 'major', 'minor', 'nlink', 'size', 'addrs'];

export class Internals {
  readonly kernel: Kernel;
  readonly disk: KernelDisk;
  readonly blockSize: number;
  readonly slotsPerTable: number;
  readonly inode: StructLayout;
  readonly dinode: StructLayout;
  /** The lengths of `addrs`. */
  readonly pointers: { memory: number; disk: number };
  /** Numbers that both kinds of inode have beyond the usual ones, such as a depth. */
  readonly extraFields: string[];

  /** Throws a MissingError if the kernel lacks anything that is needed later. */
  constructor(machine: Machine, info: DebugInfo) {
    this.kernel = new Kernel(machine, info);
    this.disk = new KernelDisk(this.kernel);
    this.blockSize = this.disk.blockSize;
    this.slotsPerTable = this.blockSize / 4;
    this.inode = this.kernel.variable('icache.inode').layout;
    this.dinode = this.kernel.layout('struct dinode');
    const [memory, disk] = [this.inode, this.dinode].map((layout) => layout.field('addrs').type.size >>> 2);
    this.pointers = { memory, disk };
    this.extraFields = fieldNames(info, 'struct dinode').filter(
      (name) => !USUAL_FIELDS.includes(name) && strip(this.inode.find(name)?.type ?? VOID).kind === 'int',
    );
    for (const name of ['inum', 'ref', 'size']) this.inode.field(name);
    for (const name of ['type', 'size']) this.dinode.field(name);
    for (const name of ['flags', 'blockno']) this.kernel.variable('bcache.buf').layout.field(name);
    this.kernel.variable('log.lh.n');
    this.kernel.variable('log.lh.block');
  }

  buffers(): CachedBuffer[] {
    return readBuffers(this.kernel);
  }

  /** The blocks of a transaction that has not been committed yet. */
  uncommitted(): number[] {
    const [header] = this.kernel.structs('log.lh');
    return header.words('block').slice(0, header.get('n'));
  }

  cachedInode(inum: number): Struct | undefined {
    return this.kernel.structs('icache.inode').find((inode) => inode.get('inum') === inum && inode.get('ref') > 0);
  }

  inodeBlock(inum: number): number {
    return this.disk.superblock.inodestart + Math.floor(inum / this.inodesPerBlock);
  }

  /** `block` holds the contents of `inodeBlock(inum)`. */
  storedInode(inum: number, block: Uint8Array = this.disk.read(this.inodeBlock(inum))): Struct {
    const offset = (inum % this.inodesPerBlock) * this.dinode.size;
    return new Struct(this.dinode, block.subarray(offset, offset + this.dinode.size), offset);
  }

  /** The bitmap block that has a disk block's bit, and the number of the bit there. */
  bitOf(block: number): { bitmapBlock: number; bit: number } {
    const bits = 8 * this.blockSize;
    return { bitmapBlock: this.disk.superblock.bmapstart + Math.floor(block / bits), bit: block % bits };
  }

  /** `read` gives the blocks of the bitmap, in whichever state of the disk is meant. */
  isFree(block: number, read: (bitmapBlock: number) => Uint8Array): boolean {
    const { bitmapBlock, bit } = this.bitOf(block);
    return (read(bitmapBlock)[bit >>> 3] & (1 << (bit % 8))) === 0;
  }

  countFreeBlocks(): number {
    const { size, bmapstart } = this.disk.superblock;
    const end = Math.min(size, this.disk.blockOf(this.kernel.machine.disk.sectorCount));
    let used = 0;
    for (let block = bmapstart; block <= this.bitOf(end - 1).bitmapBlock; block++) {
      for (let word of wordsOf(this.disk.read(block))) for (; word !== 0; word &= word - 1) used++;
    }
    return end - used;
  }

  private get inodesPerBlock(): number {
    return Math.max(1, Math.floor(this.blockSize / this.dinode.size));
  }
}

const VOID = { kind: 'void', size: 0 } as const;

export function fieldNames(info: DebugInfo, struct: string): string[] {
  const type = strip(info.type(struct) ?? VOID);
  return type.kind === 'struct' ? type.fields.map(({ name }) => name) : [];
}
