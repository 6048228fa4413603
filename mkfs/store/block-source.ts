// The interface through which mkfs/ reads a disk. A block is one sector, so an emulated disk fits as it is.
import { BLOCK_SIZE } from '../format/block.js';

export interface BlockSource {
  readonly sectorCount: number;
  /** 512 bytes, which the caller must not change. */
  read(diskBlock: number): Uint8Array;
  /** Every block that may hold something other than zeros, mostly in rising order. Without it, any block may. */
  usedBlocks?(): Iterable<number>;
}

export function* usedBlocksOf(source: BlockSource): Generator<number> {
  if (source.usedBlocks) yield* source.usedBlocks();
  else for (let diskBlock = 0; diskBlock < source.sectorCount; diskBlock++) yield diskBlock;
}

/** A disk that began as `base` and remembers where it was written, as a source that knows which blocks are in use. */
export function withOverlay(
  base: BlockSource,
  disk: BlockSource & { writtenSectors(): Iterable<number> },
): BlockSource {
  return {
    sectorCount: disk.sectorCount,
    read: (diskBlock) => disk.read(diskBlock),
    *usedBlocks() {
      yield* usedBlocksOf(base);
      yield* Uint32Array.from(disk.writtenSectors()).sort();
    },
  };
}

/** One block of a file system whose blocks may span several sectors. */
export function readBlock(source: BlockSource, diskBlock: number, blockSize: number): Uint8Array {
  const sectors = Math.max(1, Math.floor(blockSize / BLOCK_SIZE));
  if ((diskBlock + 1) * sectors > source.sectorCount) return new Uint8Array(blockSize);
  if (sectors === 1) return source.read(diskBlock);
  return Buffer.concat(Array.from({ length: sectors }, (_, index) => source.read(diskBlock * sectors + index)));
}
