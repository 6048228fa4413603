// What the monitors read of a kernel: its disk, its buffers, its log and its inodes, all by its debug information.

import { getBit } from '../../mkfs/format/block.js';
import type { RawInode } from '../../mkfs/index.js';
import { cachedContents, isHeld } from '../probes/kernel/buffers.js';
import type { Kernel, KernelVariable } from '../probes/kernel/kernel.js';
import { Struct, type StructLayout } from '../probes/kernel/struct.js';
import { inodeFacts, rawInode } from '../probes/layout/inodes.js';
import type { InodeFacts } from '../probes/layout/recognise.js';
import { KernelDisk } from '../probes/volume/kernel-disk.js';

export class FileSystemView {
  readonly disk: KernelDisk;
  readonly blockSize: number;
  readonly facts: InodeFacts;
  readonly buffers: KernelVariable;
  readonly inodes: KernelVariable;
  readonly dinode: StructLayout;
  /** Offsets within a `struct buf`. */
  readonly dataOffset: number;
  private readonly blockOffset: number;
  private readonly sizeOffset: number;
  /** By the buffer's address, as a signed number, which a Map finds sooner. */
  private readonly copies = new Map<number, Uint8Array>();

  /** Throws a MissingError if the kernel lacks anything that is needed later. */
  constructor(readonly kernel: Kernel) {
    this.disk = new KernelDisk(kernel);
    this.blockSize = this.disk.blockSize;
    this.facts = inodeFacts(kernel, this.disk);
    this.buffers = kernel.variable('bcache.buf');
    this.inodes = kernel.variable('icache.inode');
    this.dinode = kernel.layout('struct dinode');
    this.dataOffset = this.buffers.layout.field('data').offset;
    this.blockOffset = this.buffers.layout.field('blockno').offset;
    this.sizeOffset = this.inodes.layout.field('size').offset;
    this.buffers.layout.field('flags');
    for (const name of ['type', 'size', 'addrs']) this.dinode.field(name);
    for (const name of ['inum', 'ref', 'type']) this.inodes.layout.field(name);
    kernel.variable('log.lh.n');
    kernel.variable('log.lh.block');
  }

  get now(): number {
    return this.kernel.machine.clock;
  }

  word(address: number): number {
    return this.kernel.machine.readVirtual32(address) ?? 0;
  }

  /** The function in whose source the present instruction was written. */
  functionHere(): string | undefined {
    return this.kernel.info.functions.namesAt(this.kernel.machine.cpu.register('eip')).at(-1);
  }

  sizeAddress(inode: number): number {
    return inode + this.sizeOffset;
  }

  blockIn(buffer: number): number {
    return this.word(buffer + this.blockOffset);
  }

  /** A copy that must not be changed. Most buffers are only read, and then it is the same copy as before. */
  contentsOf(buffer: number): Uint8Array {
    const { machine } = this.kernel;
    const earlier = this.copies.get(buffer | 0);
    if (earlier && machine.holdsVirtual(buffer + this.dataOffset, earlier)) return earlier;
    const copy = machine.readVirtual(buffer + this.dataOffset, this.blockSize) ?? new Uint8Array(this.blockSize);
    this.copies.set(buffer | 0, copy);
    return copy;
  }

  /** The address of one slot, where a buffer holds a table. */
  slotAddress(buffer: number, slot: number): number {
    return buffer + this.dataOffset + 4 * slot;
  }

  isLocked(buffer: number): boolean {
    return isHeld(this.kernel.structWith(this.buffers.layout, buffer));
  }

  /** A block as the kernel would find it now. */
  read(block: number): Uint8Array {
    return cachedContents(this.kernel, block) ?? this.disk.read(block);
  }

  /** The blocks of the transaction that has not been committed yet. */
  uncommitted(): number[] {
    const [header] = this.kernel.structs('log.lh');
    return header.words('block').slice(0, header.get('n'));
  }

  inode(address: number): Struct {
    return this.kernel.structWith(this.inodes.layout, address);
  }

  raw(inode: Struct): RawInode {
    return rawInode(inode, this.facts.fields);
  }

  inodeBlock(inum: number): number {
    return this.disk.superblock.inodestart + Math.floor(inum / this.inodesPerBlock);
  }

  /** `block` holds the contents of `inodeBlock(inum)`. The result's address is its offset there. */
  storedInode(inum: number, block = this.read(this.inodeBlock(inum))): Struct {
    const offset = (inum % this.inodesPerBlock) * this.dinode.size;
    return new Struct(this.dinode, block.subarray(offset, offset + this.dinode.size), offset);
  }

  /** The bitmap block that has a disk block's bit. */
  bitmapBlock(block: number): number {
    return this.disk.superblock.bmapstart + Math.floor(block / (8 * this.blockSize));
  }

  /** `read` gives the blocks of the bitmap, in whichever state of the disk is meant. */
  isFree(block: number, read = (bitmapBlock: number): Uint8Array => this.read(bitmapBlock)): boolean {
    return !getBit(read(this.bitmapBlock(block)), block % (8 * this.blockSize));
  }

  /** The disk blocks whose bits are set in one state of a bitmap block and clear in another. */
  newlySet(bitmapBlock: number, before: Uint8Array, after: Uint8Array): number[] {
    const start = firstDifference(before, after);
    if (start < 0) return [];
    const first = (bitmapBlock - this.disk.superblock.bmapstart) * 8 * this.blockSize;
    const blocks: number[] = [];
    for (let byte = start; byte < after.length; byte++) {
      const set = after[byte] & ~before[byte];
      for (let bit = 0; set >> bit; bit++) if ((set >> bit) & 1) blocks.push(first + 8 * byte + bit);
    }
    return blocks;
  }

  private get inodesPerBlock(): number {
    return Math.max(1, Math.floor(this.blockSize / this.dinode.size));
  }
}

/** The element of an array in which an address lies. */
export function elementAt({ address: first, size, layout }: KernelVariable, address: number): number | undefined {
  return address >= first && address < first + size ? address - ((address - first) % layout.size) : undefined;
}

/** -1 if they are the same. */
export function firstDifference(a: Uint8Array, b: Uint8Array): number {
  if (a === b || Buffer.compare(a, b) === 0) return -1;
  let index = 0;
  while (a[index] === b[index]) index++;
  return index;
}

/** Whether any byte is not 0. A plain loop, since this runs for every block that is written. */
export function hasData(bytes: Uint8Array | undefined): boolean {
  for (let index = 0; bytes && index < bytes.length; index++) if (bytes[index] !== 0) return true;
  return false;
}
