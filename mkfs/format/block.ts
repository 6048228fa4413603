// A block and the little-endian numbers in it.

export const BLOCK_SIZE = 512;
export const SLOTS_PER_TABLE = BLOCK_SIZE / 4;
export const BITS_PER_BLOCK = BLOCK_SIZE * 8;

export function blocksFor(bytes: number): number {
  return Math.ceil(bytes / BLOCK_SIZE);
}

export function getU16(bytes: Uint8Array, offset: number): number {
  return bytes[offset] | (bytes[offset + 1] << 8);
}

export function getU32(bytes: Uint8Array, offset: number): number {
  return (getU16(bytes, offset) | (getU16(bytes, offset + 2) << 16)) >>> 0;
}

export function setU16(bytes: Uint8Array, offset: number, value: number): void {
  bytes[offset] = value;
  bytes[offset + 1] = value >>> 8;
}

export function setU32(bytes: Uint8Array, offset: number, value: number): void {
  setU16(bytes, offset, value);
  setU16(bytes, offset + 2, value >>> 16);
}

/** The disk block that a slot of a table names, or 0. */
export function getSlot(table: Uint8Array, slot: number): number {
  return getU32(table, slot * 4);
}

export function getSlots(table: Uint8Array): number[] {
  const slots: number[] = [];
  for (let slot = 0; slot < table.length >>> 2; slot++) slots.push(getSlot(table, slot));
  return slots;
}

export function setSlot(table: Uint8Array, slot: number, diskBlock: number): void {
  setU32(table, slot * 4, diskBlock);
}

export function getBit(bitmap: Uint8Array, bit: number): boolean {
  return (bitmap[bit >>> 3] & (1 << (bit & 7))) !== 0;
}

export function setBit(bitmap: Uint8Array, bit: number): void {
  bitmap[bit >>> 3] |= 1 << (bit & 7);
}

/** Shared by every store for the blocks that hold nothing. Never write to it. */
export const ZERO_BLOCK: Uint8Array = new Uint8Array(BLOCK_SIZE);

export function isZeroBlock(block: Uint8Array): boolean {
  if (block.length !== BLOCK_SIZE) return !block.some(Boolean);
  return block === ZERO_BLOCK || Buffer.compare(block, ZERO_BLOCK) === 0;
}
