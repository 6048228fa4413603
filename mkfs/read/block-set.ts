// A set of disk blocks, kept as the disk's own bitmap keeps it, but only for the regions that have a member.
import { BITS_PER_BLOCK, BLOCK_SIZE, getBit, setBit, ZERO_BLOCK } from '../format/block.js';

export class BlockSet {
  private readonly pages = new Map<number, Uint8Array>();

  /** Returns false if the block was a member already. */
  add(diskBlock: number): boolean {
    const index = Math.floor(diskBlock / BITS_PER_BLOCK);
    let page = this.pages.get(index);
    if (page === undefined) {
      page = new Uint8Array(BLOCK_SIZE);
      this.pages.set(index, page);
    }
    if (getBit(page, diskBlock % BITS_PER_BLOCK)) return false;
    setBit(page, diskBlock % BITS_PER_BLOCK);
    return true;
  }

  has(diskBlock: number): boolean {
    return getBit(this.bitmapBlock(Math.floor(diskBlock / BITS_PER_BLOCK)), diskBlock % BITS_PER_BLOCK);
  }

  /** What block `index` of a bitmap would hold if it marked exactly this set. */
  bitmapBlock(index: number): Uint8Array {
    return this.pages.get(index) ?? ZERO_BLOCK;
  }
}
