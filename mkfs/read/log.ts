// A transaction is committed once the log's header lists it, even if the power failed before its blocks reached their
// homes. The kernel finishes that copy at boot; a reader gets the same view by looking in the log first.
import { getU32 } from '../format/block.js';
import { MAX_LOG_BLOCKS, type Superblock } from '../format/superblock.js';
import type { BlockSource } from '../store/block-source.js';
import { count } from '../wording.js';

export interface LoggedDisk {
  /** The disk as it will be after recovery. */
  disk: BlockSource;
  committedBlocks: number;
  /** Why the header cannot be right. The log is then ignored. */
  fault?: string;
}

export function applyLog(source: BlockSource, superblock: Superblock): LoggedDisk {
  const { logstart, nlog, inodestart, size } = superblock;
  const header = source.read(logstart);
  const committedBlocks = getU32(header, 0);
  const room = Math.min(nlog, MAX_LOG_BLOCKS) - 1;
  if (committedBlocks > room) {
    const fault = `the log's header lists ${count(committedBlocks, 'block')}, but the log has room for ${room}`;
    return { disk: source, committedBlocks: 0, fault };
  }

  const copies = new Map<number, number>();
  for (let entry = 1; entry <= committedBlocks; entry++) {
    const home = getU32(header, entry * 4);
    if (home < inodestart || home >= size) {
      const fault = `the log's header lists block ${home}, which is not an inode, bitmap or data block`;
      return { disk: source, committedBlocks: 0, fault };
    }
    copies.set(home, logstart + entry);
  }
  const read = (diskBlock: number): Uint8Array => source.read(copies.get(diskBlock) ?? diskBlock);
  return { disk: { sectorCount: source.sectorCount, read }, committedBlocks };
}
