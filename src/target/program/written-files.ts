// The files that a program has written, read from its machine's memory.
import { type Machine, SECTOR_SIZE } from '../../../emulator/index.js';
import { getU32, ZERO_BLOCK } from '../../../mkfs/format/block.js';
import type { BlockSource } from '../../../mkfs/index.js';
import type { ReadableFiles } from './folder.js';
import { BASE, FILE_BYTES, FileState, IN_FILE, IN_STORE, MAX_FILES, PAGE_SIZE, STORE, stringIn } from './memory-map.js';

const SECTORS_PER_PAGE = PAGE_SIZE / SECTOR_SIZE;
const PAGES_PER_TABLE = PAGE_SIZE / 4;

type Memory = Pick<Machine, 'readPhysical' | 'readVirtual32'>;

/** It follows the machine: each read gives the file as it is then. */
export class WrittenFile implements BlockSource {
  constructor(
    private readonly machine: Memory,
    /** Of its `struct file`. */
    readonly address: number,
    private readonly files: ReadableFiles,
  ) {}

  get path(): string {
    return stringIn(this.machine.readPhysical(this.address + IN_FILE.path - BASE, FILE_BYTES - IN_FILE.path));
  }

  get size(): number {
    return this.word(this.address + IN_FILE.size);
  }

  get sectorCount(): number {
    return Math.ceil(this.size / SECTOR_SIZE);
  }

  read(sector: number): Uint8Array {
    const address = this.addressOf(sector * SECTOR_SIZE);
    if (address !== undefined) return this.machine.readPhysical(address - BASE, SECTOR_SIZE) ?? ZERO_BLOCK;
    const rest = this.word(this.address + IN_FILE.hostSize) - sector * SECTOR_SIZE;
    const original = rest > 0 ? this.files(this.path) : undefined;
    if (!original || 'error' in original) return ZERO_BLOCK;
    const bytes = new Uint8Array(SECTOR_SIZE);
    bytes.set(original.bytes.subarray(sector * SECTOR_SIZE).subarray(0, Math.min(rest, SECTOR_SIZE)));
    return bytes;
  }

  *usedBlocks(): Generator<number> {
    const [{ sectorCount }, hostSize] = [this, this.word(this.address + IN_FILE.hostSize)];
    for (let first = 0; first < sectorCount; first += SECTORS_PER_PAGE) {
      if (first * SECTOR_SIZE >= hostSize && this.addressOf(first * SECTOR_SIZE) === undefined) continue;
      for (let sector = first; sector < Math.min(sectorCount, first + SECTORS_PER_PAGE); sector++) yield sector;
    }
  }

  /** The virtual address of a byte of the file; undefined if nothing but zeros has been written to its page. */
  addressOf(offset: number): number | undefined {
    const index = Math.floor(offset / PAGE_SIZE);
    const tables = index < PAGES_PER_TABLE ** 2 ? this.word(this.address + IN_FILE.tables) : 0;
    const table = tables && this.word(tables + 4 * Math.floor(index / PAGES_PER_TABLE));
    const page = table && this.word(table + 4 * (index % PAGES_PER_TABLE));
    return page ? page + (offset % PAGE_SIZE) : undefined;
  }

  private word(address: number): number {
    return this.machine.readVirtual32(address) ?? 0;
  }
}

/** The largest first, which is taken to be the image. */
export function writtenFiles(machine: Memory, files: ReadableFiles): WrittenFile[] {
  const store = machine.readPhysical(STORE - BASE, IN_STORE.files) ?? ZERO_BLOCK;
  const count = Math.min(MAX_FILES, getU32(store, IN_STORE.fileCount));
  return Array.from({ length: count }, (_, index) => STORE + IN_STORE.files + index * FILE_BYTES)
    .filter((address) => machine.readVirtual32(address + IN_FILE.state) === FileState.written)
    .map((address) => new WrittenFile(machine, address, files))
    .sort((a, b) => b.size - a.size);
}
