// Marks the bytes that must not be accessed unnoticed: decoded code, watched ranges, live device registers. It is a
// bit for each byte, so that data which merely shares a page with code stays quick to write.
import { type Arena, GUARD_MAP_BASE, PAGE_SIZE } from './arena.js';

const BYTES_PER_PAGE = PAGE_SIZE / 8;

export class GuardMap {
  private readonly bits: Uint8Array;

  constructor(arena: Arena) {
    this.bits = new Uint8Array(arena.memory.buffer, GUARD_MAP_BASE);
  }

  mark(physical: number, length: number): void {
    for (let at = physical; at < physical + length; at++) this.bits[at >> 3] |= 1 << (at & 7);
  }

  covers(physical: number, length: number): boolean {
    for (let at = physical; at < physical + length; at++) {
      const bits = this.bits[at >> 3] >> (at & 7);
      if (bits & 1) return true;
      if (bits === 0) at |= 7;
    }
    return false;
  }

  clearPage(page: number): void {
    this.bits.fill(0, page * BYTES_PER_PAGE, (page + 1) * BYTES_PER_PAGE);
  }
}
