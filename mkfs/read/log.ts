// A transaction is committed once the log's header lists it, even if the power failed before its blocks reached their
// homes. The kernel finishes that copy at boot; a reader gets the same view by looking in the log first.
import { BLOCK_SIZE, getU32 } from '../format/block.js';
import type { Superblock } from '../format/superblock.js';
import { type BlockSource, readBlock } from '../store/block-source.js';
import { count } from '../wording.js';

export interface LoggedDisk {
  /** The disk as it will be after recovery. */
  disk: BlockSource;
  committedBlocks: number;
  /** Why the header cannot be right. The log is then ignored. */
  fault?: string;
}

export function applyLog(source: BlockSource, superblock: Superblock, blockSize = BLOCK_SIZE): LoggedDisk {
  const { logstart, nlog, inodestart, size } = superblock;
  const header = readBlock(source, logstart, blockSize);
  const committedBlocks = getU32(header, 0);
  const room = Math.min(nlog, blockSize / 4) - 1;
  if (committedBlocks > room) {
    const fault = `the log's header lists ${count(committedBlocks, 'block')}, but the log has room for ${room}`;
    return { disk: source, committedBlocks: 0, fault };
  }

  const sectors = blockSize / BLOCK_SIZE;
  const copies = new Map<number, number>();
  for (let entry = 1; entry <= committedBlocks; entry++) {
    const home = getU32(header, entry * 4);
    if (home < inodestart || home >= size) {
      const fault = `the log's header lists block ${home}, which is not an inode, bitmap or data block`;
      return { disk: source, committedBlocks: 0, fault };
    }
    for (let part = 0; part < sectors; part++) copies.set(home * sectors + part, (logstart + entry) * sectors + part);
  }
  const read = (sector: number): Uint8Array => source.read(copies.get(sector) ?? sector);
  return { disk: { sectorCount: source.sectorCount, read }, committedBlocks };
}
