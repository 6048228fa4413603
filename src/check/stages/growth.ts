// Grows one file across every boundary that the layout has and the disk can hold. A boundary is the first logical
// block that needs more tables than any before it.
//
// Near a boundary the file grows by one block at a time, which teaches the layout and leaves no doubt about the block
// at fault. Between boundaries it grows in large writes. If one of those goes wrong, the same blocks are written singly.
import { treeCapacity } from '../../../mkfs/index.js';
import { BUFFER_BYTES } from '../guest/caller.js';
import { Failure } from '../guest/computer.js';
import type { Checkpoint, GuestFiles } from '../guest/files.js';
import type { Span, TestFile } from '../guest/pattern.js';
import { cross, type Expansion, RUN_OUT, RUN_UP, SHORT_FILE_BLOCKS, spanAcross, writeOneBlock } from './crossing.js';
import { nextBranchOf, survivesJumpTo } from './jump.js';

/** Why the file grows no further: it is long enough, the kernel says so, or the disk is full. */
export type Ending = 'goal' | 'limit' | 'disk';

export interface GrowthListener {
  /** Told 1 once the first block is done with, and from then on the number of boundaries reached. */
  onLevel(level: number): void;
  /** A boundary has been crossed in every way. The listener may use the machine. */
  onCrossed(count: number): void;
  /** The kernel refuses a write for which the layout has room. */
  onRefused(failure: Failure): void;
}

/** The assignment's largest file. */
const GOAL_BYTES = 8 << 20;
/** Enough to fill two more tables, so that every index has to move on. */
const TABLES_BEYOND = 2.1;
/** Each block of a list is found by reading all its tables, and each table is like the one before. */
const LIST_TABLES = 8;
/** xv6's balloc takes time in proportion to the blocks in use, so a longer file would take many minutes. */
const MAX_BLOCKS = 70_000;
/** Left free for the crossings, a second file and the directory. */
const SPARE_BLOCKS = 32;

export class Growth {
  file: TestFile;
  readonly boundaries: number[] = [];
  readonly expansions: Expansion[] = [];
  /** States in which all was well: empty, with one block, after each crossing, and at the end. */
  readonly milestones: Checkpoint[] = [];
  /** A logical block past the file's end that has been written after a jump. */
  jumpedTo: number | undefined;
  /** Whether the kernel breaks a rule for tables, and keeps its files all the same. */
  isUnusual = false;
  private readonly blockSize: number;
  private readonly beyond: number;
  private recent: Checkpoint[] = [];
  private overwrites: Span[] = [];
  private crossed = 0;
  private atLeast = 0;

  constructor(
    private readonly files: GuestFiles,
    private readonly listener: GrowthListener,
  ) {
    this.blockSize = files.fs.blockSize;
    this.beyond = Math.ceil(TABLES_BEYOND * treeCapacity(this.blockSize, 1));
    this.file = files.create('check.a', 0);
  }

  get blocks(): number {
    return this.file.size / this.blockSize;
  }

  /** The next logical block that may be a boundary, since a tree or a pointer of the inode is full there. */
  get edge(): number {
    const { layout } = this.files.layouts;
    if (layout.kind === 'expandable') return layout.capacity(layout.depthFor(this.blocks - 1));
    const starts = [...layout.roots(0).map(({ logicalBlock }) => logicalBlock), layout.capacity(1), layout.maxBlocks];
    return Math.min(...starts.filter((start) => start >= this.blocks));
  }

  /** Whether the layout has a boundary that the file should reach and has not. */
  get expectsMore(): boolean {
    const { layout } = this.files.layouts;
    return layout.kind === 'expandable' ? this.boundaries.length < 3 : this.edge < layout.maxBlocks;
  }

  get goal(): number {
    const { layout } = this.files.layouts;
    const last = this.boundaries.at(-1) ?? 0;
    if (layout.kind === 'list' && this.boundaries.length > 1)
      return last + LIST_TABLES * treeCapacity(this.blockSize, 1);
    const wanted = GOAL_BYTES / this.blockSize;
    const next = this.expectsMore && this.edge < 1.1 * wanted ? this.edge : 0;
    return Math.max(this.atLeast, Math.max(wanted, last, next) + this.beyond);
  }

  run(): Ending {
    const { files } = this;
    const empty = this.keepMilestone();
    this.appendSingly();
    const oneBlock = { mark: files.mark(), file: this.file };
    writeOneBlock(files, empty);
    this.milestones.push(oneBlock);
    this.goBackTo(empty);
    this.listener.onLevel(1);
    let ending = this.grow();
    if (ending === 'goal' && this.needsMore()) ending = this.grow();
    this.readBack();
    this.keepMilestone();
    return ending;
  }

  private grow(): Ending {
    while (this.blocks < this.goal) {
      const boundary = this.boundaries[this.crossed];
      const room = Math.floor((this.files.freeBlocks - SPARE_BLOCKS) * 0.97);
      const count = Math.min(
        BUFFER_BYTES / this.blockSize,
        this.edge - RUN_UP - 2 - this.blocks,
        room,
        this.goal - this.blocks,
      );
      if (boundary !== undefined && this.blocks >= boundary + RUN_OUT) this.crossAgain(boundary);
      else if (room <= 0 && boundary === undefined) return 'disk';
      else if (!(count > 1 && boundary === undefined ? this.appendMany(count) : this.appendUpToLimit())) return 'limit';
    }
    return 'goal';
  }

  /** Tries the next branch of the root after a jump. A kernel that fails there is given the whole way instead. */
  private needsMore(): boolean {
    const { files } = this;
    const target = this.expectsMore ? this.edge : nextBranchOf(files.layouts.layout, this.blocks);
    if (target === undefined || this.isUnusual) return false;
    if (survivesJumpTo(files, this.file, target)) this.jumpedTo = target;
    else if (target < MAX_BLOCKS && target - this.blocks < 0.95 * files.freeBlocks) this.atLeast = target + RUN_OUT + 1;
    return this.atLeast > 0;
  }

  private appendUpToLimit(): boolean {
    try {
      this.appendSingly();
      return true;
    } catch (error) {
      const { layout, isConfirmed } = this.files.layouts;
      if (!(error instanceof Failure) || error.violation.kind !== 'call-failed') throw error;
      // A tree that expands has no largest file that matters, and nor has an inode that holds a single block a layout.
      if (this.blocks <= 1 || (layout.kind === 'expandable' && this.file.size < GOAL_BYTES)) throw error;
      const last = this.recent[this.recent.length - 1];
      if (isConfirmed && layout.kind === 'indexed' && this.blocks < this.edge) this.listener.onRefused(error);
      this.goBackTo(last);
      return false;
    }
  }

  private appendSingly(): void {
    const { files, blocks: logical, boundaries } = this;
    this.recent = [...this.recent.slice(-(RUN_UP + RUN_OUT)), { mark: files.mark(), file: this.file }];
    this.file = files.append(this.file, this.blockSize);
    this.clearSuspect();
    const { layout } = files.layouts;
    const isDeeper = logical > 0 && layout.depthFor(logical) > layout.depthFor(logical - 1);
    const isKnown = logical <= (boundaries.at(-1) ?? 0) || (layout.kind === 'list' && boundaries.length > 1);
    if (isDeeper && !isKnown) boundaries.push(logical);
    if (logical > 0) this.listener.onLevel(Math.max(1, boundaries.length));
  }

  /** A suspect is a design of the kernel's own if the file survives a reboot. If not, that reports it as the cause. */
  private clearSuspect(): void {
    const { files } = this;
    const { monitors } = files.computer;
    const suspect = monitors.lasting;
    if (!suspect) return;
    [this.file] = files.rebootAndVerify([this.file]);
    monitors.lasting = undefined;
    const isExplained = suspect.layout.layout !== files.layouts.layout && files.layouts.layout.kind !== 'unknown';
    // The file's survival says nothing of what happened to its directory.
    if (isExplained || (suspect.transfer && suspect.transfer.inum !== this.file.inum)) return;
    monitors.excused.add(suspect.kind);
    this.isUnusual ||= ['mapping-changed', 'block-shared', 'block-unallocated', 'old-root-dropped'].includes(
      suspect.kind,
    );
  }

  private appendMany(count: number): boolean {
    const { files } = this;
    const start = { mark: files.mark(), file: this.file };
    const { evidence } = files.layouts;
    const end = this.blocks + count;
    this.recent = [];
    try {
      this.file = files.append(this.file, count * this.blockSize);
      if (!files.computer.monitors.lasting && files.layouts.layout === evidence.layout) return true;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
    }
    files.computer.monitors.lasting = undefined;
    files.layouts.evidence = evidence;
    this.goBackTo(start);
    while (this.blocks < end) {
      if (!this.appendUpToLimit()) return false;
      if (this.boundaries.length > this.crossed) return true;
    }
    // Its blocks are fine one by one, so the large write is to blame itself.
    this.goBackTo(start);
    this.file = files.append(this.file, count * this.blockSize);
    this.clearSuspect();
    return true;
  }

  private crossAgain(boundary: number): void {
    const start = this.recent.find(({ file }) => file.size >= (boundary - RUN_UP) * this.blockSize);
    this.crossed++;
    if (!start || start.file.size > boundary * this.blockSize) return;
    const { file, expansion } = cross(this.files, start, boundary);
    this.file = file;
    this.overwrites.push(spanAcross(boundary, this.blockSize));
    if (boundary < SHORT_FILE_BLOCKS) this.readBack();
    this.expansions.push(expansion);
    const milestone = this.keepMilestone();
    this.listener.onCrossed(this.crossed);
    this.goBackTo(milestone);
  }

  private readBack(): void {
    const { files } = this;
    const overwrites = this.overwrites.splice(0);
    // A long file does not fit in the cache, so reading it before the reboot as well would show nothing more.
    if (this.blocks >= SHORT_FILE_BLOCKS) [this.file] = files.rebootAndVerify([this.file], overwrites);
    else [this.file] = files.rebootAndVerify([files.verify(this.file, overwrites)]);
  }

  private keepMilestone(): Checkpoint {
    const milestone = { mark: this.files.mark(), file: this.file };
    this.milestones.push(milestone);
    return milestone;
  }

  private goBackTo({ mark, file }: Checkpoint): void {
    this.files.rewind(mark);
    this.file = file;
    this.recent = [];
  }
}
