// Grows one file across every boundary that the layout has and the disk can hold.
//
// Near a boundary the file grows by one block at a time, which teaches the layout and leaves no doubt about the block
// at fault. Between boundaries it grows in large writes. If one of those goes wrong, the same blocks are written singly.
import { rawInode } from '../../probes/layout/inodes.js';
import type { Examiner } from '../examiner.js';
import { BUFFER_BYTES } from '../guest/caller.js';
import { fieldNames } from '../guest/internals.js';
import type { Span, TestFile } from '../guest/pattern.js';
import { Failure, type Symptom } from '../symptoms.js';
import {
  type Checkpoint,
  cross,
  type Expansion,
  RUN_OUT,
  RUN_UP,
  SHORT_FILE_BLOCKS,
  spanAcross,
  writeOneBlock,
} from './crossing.js';

/** Why the file grows no further: it is long enough, the kernel says so, or the disk is full. */
export type Ending = 'goal' | 'limit' | 'disk';

const EIGHT_MIB_OF_BLOCKS = 16_384;
/** Enough to fill two more tables, so that every index has to move on. */
const TABLES_BEYOND = 2.1;
/** xv6's balloc takes time in proportion to the blocks in use, so a longer file would take many minutes. */
const MAX_BLOCKS = 70_000;
/** Left free for the crossings, a second file and the directory. */
const SPARE_BLOCKS = 32;

export class Growth {
  file: TestFile;
  readonly expansions: Expansion[] = [];
  private readonly blockSize: number;
  private checkpoints: Checkpoint[] = [];
  private crossed = 0;
  private overwrites: Span[] = [];
  private singlyUntil = 0;
  /** A large write that went wrong. If its blocks are fine one by one, it is to blame itself. */
  private suspect: (Checkpoint & { boundaries: number }) | undefined;

  constructor(
    private readonly examiner: Examiner,
    /** Told 1 once the first block is done with, and from then on the number of boundaries crossed. */
    private readonly onLevel: (level: number) => void,
  ) {
    this.blockSize = examiner.internals.blockSize;
    this.file = examiner.create('check.a', 0);
  }

  get blocks(): number {
    return this.file.size / this.blockSize;
  }

  /** Whether the inode looks as if it had a boundary that the file has not reached. */
  get expectsMore(): boolean {
    const { layout, internals } = this.examiner;
    if (layout.puzzle || layout.isList) return false;
    return layout.expansions > 0 ? layout.height < 3 : layout.root < internals.pointers.disk - 1;
  }

  get goal(): number {
    const { boundaries, slotsPerTable, edge } = this.examiner.layout;
    const beyond = Math.ceil(TABLES_BEYOND * slotsPerTable);
    const next = this.expectsMore && edge + beyond <= MAX_BLOCKS ? edge : 0;
    return Math.max(EIGHT_MIB_OF_BLOCKS, boundaries.at(-1) ?? 0, next) + beyond;
  }

  run(): Ending {
    const { examiner } = this;
    const empty = { mark: examiner.mark(), file: this.file };
    this.appendSingly();
    writeOneBlock(examiner, empty);
    examiner.rewind(empty.mark);
    this.file = empty.file;
    this.checkpoints = [];
    this.onLevel(1);
    const ending = this.grow();
    this.readBack();
    return ending;
  }

  private grow(): Ending {
    const { examiner } = this;
    const { layout } = examiner;
    while (this.blocks < this.goal) {
      const boundary = layout.boundaries[this.crossed];
      const room = Math.floor((examiner.freeBlocks - SPARE_BLOCKS) * 0.97);
      const clear = layout.edge - RUN_UP - 2 - this.blocks;
      const count = Math.min(BUFFER_BYTES / this.blockSize, clear, room, this.goal - this.blocks);
      if (boundary !== undefined && this.blocks >= boundary + RUN_OUT) this.crossAgain(boundary);
      else if (room <= 0 && boundary === undefined) return 'disk';
      else if (this.suspect && this.blocks >= this.singlyUntil) this.retrySuspect(this.suspect);
      else if (count > 1 && boundary === undefined && this.blocks >= this.singlyUntil) this.appendMany(count);
      else if (!this.appendUpToLimit()) return 'limit';
    }
    return 'goal';
  }

  /** The last write is left as the examiner's attempt if it was refused. */
  private appendUpToLimit(): boolean {
    try {
      this.appendSingly();
      return true;
    } catch (error) {
      const { layout } = this.examiner;
      const isLimit = error instanceof Failure && error.symptom.kind === 'refused';
      // A tree that expands has no largest file, and nor has an inode that holds a single block a layout.
      if (!isLimit || layout.expansions > 0 || this.blocks <= 1) throw error;
      if (Number.isFinite(layout.edge) && this.blocks < layout.edge) this.examiner.onLapse(error.symptom);
      this.examiner.rewind(this.checkpoints[this.checkpoints.length - 1].mark);
      return false;
    }
  }

  private appendSingly(): void {
    const { examiner, blocks: logical } = this;
    const { layout, internals, watch } = examiner;
    const before = { mark: examiner.mark(), file: this.file };
    this.checkpoints = [...this.checkpoints.slice(-(RUN_UP + RUN_OUT)), before];
    const { file, effect } = examiner.append(this.file, this.blockSize);
    this.file = file;
    if (effect.puzzle) this.solve(effect.puzzle, before);
    const inode = internals.storedInode(file.inum, watch.read(internals.inodeBlock(file.inum)));
    const fields = fieldNames(internals.kernel.info, 'struct dinode');
    const tooSoon = layout.learn(logical, effect, rawInode(inode, fields), examiner.ledger.routesOf(file.inum));
    if (logical > 0) this.onLevel(Math.max(1, layout.boundaries.length));
    if (tooSoon) examiner.onLapse(tooSoon);
  }

  /** No pointers lead to the new block. That is a layout of its own if the file survives a reboot, and else a fault. */
  private solve(puzzle: Symptom, before: Checkpoint): void {
    const { examiner } = this;
    this.suspect = undefined;
    try {
      [this.file] = examiner.rebootAndVerify([this.file]);
      examiner.layout.puzzle = puzzle;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      examiner.rewind(before.mark);
      examiner.append(before.file, this.blockSize);
      throw new Failure(puzzle);
    }
  }

  private appendMany(count: number): void {
    const { examiner } = this;
    const { layout } = examiner;
    const start = { mark: examiner.mark(), file: this.file, boundaries: layout.boundaries.length };
    this.checkpoints = [];
    try {
      const { file, effect } = examiner.append(this.file, count * this.blockSize);
      if (layout.expects(effect)) {
        this.file = file;
        layout.blocks = this.blocks;
        return;
      }
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
    }
    examiner.rewind(start.mark);
    this.suspect = start;
    this.singlyUntil = this.blocks + count;
  }

  private retrySuspect({ mark, file, boundaries }: Checkpoint & { boundaries: number }): void {
    this.suspect = undefined;
    if (this.examiner.layout.boundaries.length > boundaries) return;
    this.examiner.rewind(mark);
    this.file = this.examiner.append(file, this.file.size - file.size).file;
    this.checkpoints = [];
  }

  private crossAgain(boundary: number): void {
    const start = this.checkpoints.find(({ file }) => file.size >= (boundary - RUN_UP) * this.blockSize);
    this.crossed++;
    if (boundary === 0 || !start || start.file.size > boundary * this.blockSize) return;
    const { file, expansion } = cross(this.examiner, start, boundary);
    this.file = file;
    this.checkpoints = [];
    this.expansions.push(expansion);
    this.overwrites.push(spanAcross(boundary, this.blockSize));
    if (boundary < SHORT_FILE_BLOCKS) this.readBack();
  }

  private readBack(): void {
    const overwrites = this.overwrites.splice(0);
    [this.file] = this.examiner.rebootAndVerify([this.examiner.verify(this.file, overwrites)]);
  }
}
