// Follows the disk from one system call to the next: which blocks changed, which were allocated or freed, and whether
// each went through the log.
import type { DiskRequest, SectorSource } from '../../../emulator/index.js';
import type { Internals } from '../guest/internals.js';
import { wordsOf } from '../guest/pattern.js';
import { type UndoLog, UndoMap } from './undo.js';

export interface Changes {
  /** Every block outside the log that was written, or that waits in the log's open transaction. */
  blocks: Map<number, { before: Uint8Array; after: Uint8Array }>;
  allocated: Set<number>;
  freed: Set<number>;
  commits: { blocks: number[]; committedAt: number }[];
  /** Writes to blocks that the log's header did not list. */
  direct: { block: number; issuedAt: number }[];
}

export class DiskWatch {
  /** Blocks as they were after the last call, where that differs from the tree's image. */
  private readonly known: UndoMap<Uint8Array>;
  private written = new Set<number>();
  private commits: Changes['commits'] = [];
  private direct: Changes['direct'] = [];
  private listed: number[] = [];

  constructor(
    private readonly internals: Internals,
    private readonly original: SectorSource,
    undo: UndoLog,
  ) {
    this.known = new UndoMap(undo);
  }

  noteWrite({ sector, issuedAt, completedAt }: DiskRequest): void {
    const { disk } = this.internals;
    const { logstart, nlog } = disk.superblock;
    const block = disk.blockOf(sector);
    if (block === logstart) {
      this.listed = disk.committedBlocks();
      if (this.listed.length > 0) this.commits.push({ blocks: this.listed, committedAt: completedAt });
    } else if (block < logstart || block >= logstart + nlog) {
      this.written.add(block);
      if (!this.listed.includes(block)) this.direct.push({ block, issuedAt });
    }
  }

  /** For a machine that has gone back in time. */
  forget(): void {
    this.written = new Set();
    this.commits = [];
    this.direct = [];
    this.listed = [];
  }

  read(block: number): Uint8Array {
    return this.known.get(block) ?? this.internals.disk.read(block, this.original);
  }

  isFree(block: number): boolean {
    return this.internals.isFree(block, (bitmapBlock) => this.read(bitmapBlock));
  }

  /** What has happened since this was last asked. */
  takeChanges(): Changes {
    const { internals, commits, direct } = this;
    const changes: Changes = { blocks: new Map(), allocated: new Set(), freed: new Set(), commits, direct };
    const newest = new Map([...this.written].map((block) => [block, internals.disk.read(block)]));
    const waiting = internals.uncommitted();
    for (const { block, struct } of waiting.length > 0 ? internals.buffers() : []) {
      if (waiting.includes(block)) newest.set(block, struct.bytes('data').slice());
    }
    for (const [block, after] of newest) {
      const before = this.read(block);
      changes.blocks.set(block, { before, after });
      this.known.set(block, after);
      if (internals.disk.area(block) === 'bitmap') this.compareBits(block, before, after, changes);
    }
    this.forget();
    return changes;
  }

  private compareBits(bitmapBlock: number, before: Uint8Array, after: Uint8Array, changes: Changes): void {
    const first = (bitmapBlock - this.internals.disk.superblock.bmapstart) * 8 * after.length;
    const [old, now] = [wordsOf(before), wordsOf(after)];
    for (let index = 0; index < now.length; index++) {
      for (let bit = 0; old[index] !== now[index] && bit < 32; bit++) {
        if (((old[index] ^ now[index]) >>> bit) % 2 === 0) continue;
        ((now[index] >>> bit) % 2 ? changes.allocated : changes.freed).add(first + 32 * index + bit);
      }
    }
  }
}
