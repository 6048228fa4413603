// An image as raw bytes, with offsets taken from docs/disk-format.md and not from the code under test. Tests read
// through it to have a second opinion, and write through it to do damage.
import type { MemoryStore } from '../../mkfs/index.js';

const SUPERBLOCK = ['size', 'nblocks', 'ninodes', 'nlog', 'logstart', 'inodestart', 'bmapstart', 'magic', 'version'];
const HALF_WORDS = { type: 0, major: 2, minor: 4, nlink: 6 };

/** Content in which the 32-bit word at each offset is that offset, so that no two blocks are alike. */
export function counting(size: number) {
  return {
    size,
    fill(target: Uint8Array, offset: number) {
      for (let i = 0; i < target.length; i++) target[i] = ((offset + i) & ~3) >>> (8 * ((offset + i) & 3));
    },
  };
}

export function countingBytes(size: number) {
  const bytes = new Uint8Array(size);
  counting(size).fill(bytes, 0);
  return bytes;
}

export class RawImage {
  readonly classic: boolean;

  constructor(readonly store: MemoryStore) {
    this.classic = this.super('magic') === 0;
  }

  word(block: number, index: number) {
    return Buffer.from(this.store.read(block)).readUInt32LE(index * 4);
  }

  bytes(block: number) {
    return Buffer.from(this.store.edit(block).buffer);
  }

  setWord(block: number, index: number, value: number) {
    this.bytes(block).writeUInt32LE(value, index * 4);
  }

  super(field: string) {
    return this.word(1, SUPERBLOCK.indexOf(field));
  }

  setSuper(field: string, value: number) {
    this.setWord(1, SUPERBLOCK.indexOf(field), value);
  }

  inodeBlock(inum: number) {
    return this.super('inodestart') + Math.floor(inum / (this.classic ? 8 : 16));
  }

  inodeBytes(inum: number) {
    const size = this.classic ? 64 : 32;
    const offset = (inum * size) % 512;
    return this.bytes(this.inodeBlock(inum)).subarray(offset, offset + size);
  }

  setInode(inum: number, fields: Record<string, number>) {
    for (const [field, value] of Object.entries(fields)) {
      if (field in HALF_WORDS) this.inodeBytes(inum).writeUInt16LE(value, HALF_WORDS[field]);
      else this.inodeBytes(inum).writeUInt32LE(value, { size: 8, depth: 12 }[field]);
    }
  }

  depth(inum: number) {
    return this.inodeBytes(inum).readUInt32LE(12);
  }

  setAddr(inum: number, index: number, block: number) {
    this.inodeBytes(inum).writeUInt32LE(block, (this.classic ? 12 : 16) + index * 4);
  }

  /** The block reached from `addrs[index]` through these slots. */
  follow(inum: number, index: number, ...slots: number[]) {
    const root = this.inodeBytes(inum).readUInt32LE((this.classic ? 12 : 16) + index * 4);
    return slots.reduce((table, slot) => this.word(table, slot), root);
  }

  bmap(inum: number, bn: number) {
    if (this.classic) return bn < 12 ? this.follow(inum, bn) : this.follow(inum, 12, bn - 12);
    const digits = [21, 14, 7, 0].map((shift) => (bn >> shift) & 127);
    return this.follow(inum, 0, ...digits.slice(4 - this.depth(inum)));
  }

  mark(block: number, used: boolean) {
    const bitmap = this.bytes(this.super('bmapstart') + (block >> 12));
    const index = (block & 4095) >> 3;
    bitmap[index] = used ? bitmap[index] | (1 << (block & 7)) : bitmap[index] & ~(1 << (block & 7));
  }

  setEntry(directory: number, index: number, inum: number, name?: string | Uint8Array) {
    const entry = this.bytes(this.bmap(directory, index >> 5)).subarray((index & 31) * 16, (index & 31) * 16 + 16);
    entry.writeUInt16LE(inum, 0);
    if (name !== undefined) entry.fill(0, 2).set(Buffer.from(name), 2);
  }

  /** Puts the blocks in the log as a committed transaction, leaving their homes as they are. */
  commit(blocks: [home: number, bytes: Uint8Array][]) {
    const header = this.super('logstart');
    this.setWord(header, 0, blocks.length);
    blocks.forEach(([home, bytes], index) => {
      this.setWord(header, index + 1, home);
      this.bytes(header + index + 1).set(bytes);
    });
  }
}
