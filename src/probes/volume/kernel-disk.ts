// The machine's disk in the kernel's terms: its size of block, its superblock and its log.

import { SECTOR_SIZE, type SectorSource } from '../../../emulator/index.js';
import { dataStart, SUPERBLOCK_AT, superblockFault } from '../../../mkfs/format/superblock.js';
import type { Superblock } from '../../../mkfs/index.js';
import { readBlock } from '../../../mkfs/store/block-source.js';
import type { Kernel } from '../kernel/kernel.js';
import { Struct } from '../kernel/struct.js';
import { MissingError } from '../missing.js';
import type { BlockKind } from '../views.js';

export class KernelDisk {
  readonly superblock: Superblock;
  readonly dataStart: number;
  private readonly sectorsPerBlock: number;

  /** A mkfs has the same structures as its kernel, but another `source`, and no buffer to tell the size of a block. */
  constructor(
    private readonly kernel: Kernel,
    private readonly source: SectorSource = kernel.machine.disk,
    readonly blockSize = kernel.layout('struct buf').field('data').type.size,
  ) {
    this.sectorsPerBlock = Math.max(1, Math.floor(this.blockSize / SECTOR_SIZE));
    const stored = new Struct(kernel.layout('struct superblock'), this.read(SUPERBLOCK_AT), 0);
    const [size, ninodes, logstart, inodestart, bmapstart] = [
      'size',
      'ninodes',
      'logstart',
      'inodestart',
      'bmapstart',
    ].map((name) => stored.get(name));
    // These two follow from the rest, so some kernels leave them out.
    const nlog = stored.optional('nlog') ?? inodestart - logstart;
    const nblocks = stored.optional('nblocks') ?? size - bmapstart - Math.floor(size / (8 * this.blockSize)) - 1;
    this.superblock = { size, nblocks, ninodes, nlog, logstart, inodestart, bmapstart };
    const fault = superblockFault(this.superblock, this.blockSize);
    if (fault) throw new MissingError(`The disk's superblock makes no sense to this kernel: ${fault}.`);
    this.dataStart = dataStart(this.superblock);
  }

  /** What is on the disk itself. Past its end there are zeros. */
  read(block: number, disk = this.source): Uint8Array {
    return readBlock(disk, block, this.blockSize);
  }

  blockOf(sector: number): number {
    return Math.floor(sector / this.sectorsPerBlock);
  }

  /** The kind of a block by its number alone, which cannot tell a table from data. */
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
}
