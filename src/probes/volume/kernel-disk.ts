// The machine's disk in the kernel's terms: its size of block, its superblock and its shape of inode.

import { dataStart, SUPERBLOCK_AT, superblockFault } from '../../../mkfs/format/superblock.js';
import type { Superblock } from '../../../mkfs/index.js';
import type { Kernel } from '../kernel/kernel.js';
import { Struct } from '../kernel/struct.js';
import { MissingError } from '../missing.js';
import type { BlockKind } from '../views.js';
import { classicShape, expandableShape, type Shape } from './shape.js';

export const SECTOR_SIZE = 512;
const CLASSIC_POINTERS = 13;

export class KernelDisk {
  readonly blockSize: number;
  readonly superblock: Superblock;
  readonly dataStart: number;
  private readonly sectorsPerBlock: number;
  private knownShape?: Shape;

  constructor(private readonly kernel: Kernel) {
    this.blockSize = kernel.layout('struct buf').field('data').type.size;
    this.sectorsPerBlock = Math.max(1, Math.floor(this.blockSize / SECTOR_SIZE));
    const stored = new Struct(kernel.layout('struct superblock'), this.read(SUPERBLOCK_AT), 0);
    const names = ['size', 'nblocks', 'ninodes', 'nlog', 'logstart', 'inodestart', 'bmapstart'];
    const [size, nblocks, ninodes, nlog, logstart, inodestart, bmapstart] = names.map((name) => stored.get(name));
    this.superblock = { size, nblocks, ninodes, nlog, logstart, inodestart, bmapstart };
    const fault = superblockFault(this.superblock, this.blockSize);
    if (fault) throw new MissingError(`The disk's superblock makes no sense to this kernel: ${fault}.`);
    this.dataStart = dataStart(this.superblock);
  }

  /** What is on the disk itself. Past its end there are zeros. */
  read(block: number): Uint8Array {
    const { disk } = this.kernel.machine;
    const first = block * this.sectorsPerBlock;
    if (first + this.sectorsPerBlock > disk.sectorCount) return new Uint8Array(this.blockSize);
    if (this.sectorsPerBlock === 1) return disk.read(first);
    return Buffer.concat(Array.from({ length: this.sectorsPerBlock }, (_, index) => disk.read(first + index)));
  }

  blockOf(sector: number): number {
    return Math.floor(sector / this.sectorsPerBlock);
  }

  /** The kind of a block by its place alone, which cannot tell a table from data. */
  area(block: number): BlockKind {
    const { size, logstart, inodestart, bmapstart } = this.superblock;
    if (block >= this.dataStart) return block < size ? 'data' : 'unused';
    if (block >= bmapstart) return 'bitmap';
    if (block >= inodestart) return 'inode';
    if (block >= logstart) return 'log';
    return block === SUPERBLOCK_AT ? 'superblock' : 'boot';
  }

  /** The home blocks that the log's header on the disk lists: what recovery would install. */
  committedBlocks(): number[] {
    const { logstart, nlog } = this.superblock;
    const header = new Struct(this.kernel.variable('log.lh').layout, this.read(logstart), 0);
    const count = header.get('n');
    return count === 0 || count > nlog ? [] : header.words('block').slice(0, count);
  }

  /** Told by the fields of `struct inode`. */
  shape(): Shape {
    this.knownShape ??= this.findShape();
    return this.knownShape;
  }

  private findShape(): Shape {
    const inode = this.kernel.layout('struct inode');
    const pointers = inode.field('addrs').type.size / 4;
    if (inode.find('depth')) return expandableShape(this.blockSize / 4);
    if (pointers === CLASSIC_POINTERS && this.filesLookClassic()) return classicShape(pointers - 1, this.blockSize / 4);
    const why = pointers === CLASSIC_POINTERS ? 'large files do not use the last of them' : 'no depth field';
    throw new MissingError(
      `This kernel's inodes are neither classic nor expandable: ${pointers} pointers, and ${why}.`,
    );
  }

  /** Other layouts have 13 pointers too, such as 11 + 1 + 1. There a program on the disk leaves the last one empty. */
  private filesLookClassic(): boolean {
    const { inodestart, bmapstart } = this.superblock;
    let large = 0;
    for (let block = inodestart; block < bmapstart; block++) {
      for (const inode of Struct.split(this.kernel.layout('struct dinode'), this.read(block))) {
        if (inode.get('type') === 0 || inode.get('size') <= CLASSIC_POINTERS * this.blockSize) continue;
        if (inode.words('addrs')[CLASSIC_POINTERS - 1]) return true;
        large++;
      }
    }
    return large === 0;
  }
}
