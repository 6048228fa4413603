// What the monitors keep about one process. None of it outlasts a system call, so they can start at any moment.
import type { RawInode } from '../../mkfs/index.js';
import type { Doubt } from './violation.js';

/** One buffer, from `bread` to `brelse`. */
export interface Hold {
  /** The address of its `struct buf`. */
  buffer: number;
  block: number;
  /** The time of the call, and an address within the calling instruction. */
  takenAt: number;
  site: number;
  before: Uint8Array;
  /** Its contents at the latest `log_write` or `bwrite`. */
  saved?: Uint8Array;
  /** Set as it is released. */
  after?: Uint8Array;
  releasedAt?: number;
}

/** A disk block's part in a transfer: as it was when first taken, and its latest hold. */
export interface BlockUse {
  before: Uint8Array;
  hold: Hold;
}

/** One call of `readi` or `writei` on a file or a directory. */
export interface Transfer {
  direction: 'read' | 'write';
  start: number;
  /** The address of its `struct inode`. */
  inode: number;
  inum: number;
  /** The inode as the call found it. */
  before: RawInode;
  /** The caller's memory, and the bytes of the file that are asked for. */
  memory: number;
  offset: number;
  length: number;
  /** Where on the stack the last of these three arguments lies. The other two come just before it. */
  lengthAt: number;
  /** The disk blocks that it has taken for the file's bytes, in order, and the logical block of the first. */
  data: number[];
  firstLogical: number;
  /** Those of them that it has since taken for a table. A root that stays in place has its data moved down. */
  retaken: number[];
  blocks: Map<number, BlockUse>;
  /** The blocks whose bits it has set in the bitmap, each with the address of that bit's byte and the time. */
  allocated: Map<number, { address: number; time: number }>;
  /** The latest. */
  doubt?: Doubt;
  /** Set as it returns. */
  result?: number;
}

export class Task {
  readonly holds = new Map<number, Hold>();
  transfer: Transfer | undefined;
  /** The latest write of the operation that is under way, also after it has returned. */
  lastWrite: Transfer | undefined;

  constructor(
    /** The top of its kernel stack. */
    readonly id: number,
    /** When its system call began. */
    readonly since: number,
  ) {}
}

/** The contents of a block as a transfer has left it so far. */
export function contentsAfter({ hold }: BlockUse): Uint8Array {
  return hold.after ?? hold.before;
}

/** The logical block that a transfer is looking for, or has just found. */
export function nextLogical({ firstLogical, data }: Transfer): number {
  return firstLogical + data.length;
}
