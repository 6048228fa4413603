// The stages that test the kernel on files of its own: growth, power cuts, deletion and the layout.
import type { SectorSource } from '../../emulator/index.js';
import { LAYOUTS } from '../../mkfs/index.js';
import type { Violation } from '../monitor/violation.js';
import { grouped } from '../support/text.js';
import { type Delegate, findingFor, unequalAddrs } from './findings.js';
import { writeBlankDisk } from './guest/blank-disk.js';
import { Failure } from './guest/computer.js';
import type { GuestFiles, Mark } from './guest/files.js';
import type { StageId } from './report.js';
import type { Draft, Scoreboard } from './scoreboard.js';
import type { SourceText } from './source-text.js';
import { SHORT_FILE_BLOCKS } from './stages/crossing.js';
import { type Deletion, deleteFile, fillFreeBlocks, writeNewFile } from './stages/deletion.js';
import { fillDirectory } from './stages/directory.js';
import { Growth } from './stages/growth.js';
import { Levels } from './stages/levels.js';
import { type Naming, nameLayout, UNKNOWN } from './stages/naming.js';
import { cutPower } from './stages/power-cuts.js';
import { regress } from './stages/regression.js';
import { workTogether } from './stages/two-processes.js';

/** Where growth begins and ends, as fractions of a whole check. */
const [GROWTH_FROM, GROWTH_TO] = [0.05, 0.85];
const DEFERS = 'This kernel returns from a write before it has committed, so a reboot may rightly lose it.';
const EXCUSED = ' The assignment excuses deletion.';
/** What a difference in the length of `addrs` leads to. */
const EFFECTS_OF_LENGTH = ['inode-not-saved', 'addrs-overrun'];

export class KernelStages {
  hasFailed = false;
  private onBlankDisk = false;
  private onlyBmap = false;
  /** Just after the boot. */
  private fresh: Mark | undefined;
  private readonly errors = new Set<Violation['kind']>();
  /** The first warning of each kind. A tree that earns one does so at every turn. */
  private readonly warnings = new Map<Violation['kind'], { failure: Failure; stage: StageId }>();

  constructor(
    private readonly files: GuestFiles,
    private readonly board: Scoreboard,
    private readonly source: SourceText,
    private readonly image: SectorSource,
    private readonly delegate: Delegate,
  ) {
    const { computer } = files;
    computer.monitors.onWarning = (warning) => {
      if (!this.warnings.has(warning.kind))
        this.warnings.set(warning.kind, { failure: new Failure(warning, computer.run), stage: board.stage });
    };
  }

  run({
    onBlankDisk,
    requireExpandable,
    onlyBmap,
  }: Record<'onBlankDisk' | 'requireExpandable' | 'onlyBmap', boolean>): Naming {
    const { files, board } = this;
    this.onBlankDisk = onBlankDisk;
    this.onlyBmap = onlyBmap;
    board.begin('one-block', GROWTH_FROM);
    const { growth, isWhole } = this.grow();
    const grown = isWhole || !onlyBmap ? growth : undefined;
    if (files.defersCommits) board.skip('power-cuts', DEFERS, true);
    else if (grown && grown.expansions.length > 0) this.cutPower(grown);
    else if (isWhole) board.skip('power-cuts', 'No boundary was crossed.', true);
    if (grown && (isWhole ? grown.blocks > 0 : grown.expansions.length > 0)) this.deleteAndReuse(grown);
    if (files.defersCommits) board.notChecked.push(`Reboots. ${DEFERS}`);

    for (const { failure, stage } of this.warnings.values()) {
      if (!this.errors.has(failure.violation.kind)) board.add(findingFor(files.computer, failure), stage);
    }
    const lengths = !board.has('addrs-length') && unequalAddrs(files.computer);
    if (lengths) board.add({ ...lengths, severity: 'warning' }, 'layout');
    return growth ? nameLayout(files, growth, board, this.source, { isWhole, requireExpandable }) : UNKNOWN;
  }

  /** Explains a failure and adds it to a stage. One of a kind that has been reported only fails the stage. */
  report(failure: Failure, stage = this.board.stage): void {
    const { kind, title } = failure.violation;
    this.hasFailed = true;
    this.board.failFor(stage, `${title}.`);
    if (this.errors.has(kind)) return;
    this.errors.add(kind);
    const finding = this.explain(failure);
    const lengths = EFFECTS_OF_LENGTH.includes(kind) && unequalAddrs(this.files.computer);
    this.board.add(
      lengths ? { ...finding, ...lengths, evidence: [...lengths.evidence, `the effect: ${title}`] } : finding,
      stage,
    );
  }

  private explain(failure: Failure): Draft {
    const { files } = this;
    const { beforeWrite, onCall, defersCommits } = files;
    const readsBack = failure.violation.transfer?.direction !== 'write';
    files.onCall = () => {};
    const withFilesUpTo = (maxBlocks?: number): Draft =>
      findingFor(files.computer, failure, {
        regress: () => regress(files, () => this.start(), beforeWrite, readsBack, maxBlocks),
        delegate: this.delegate,
      });
    const finding = withFilesUpTo();
    // A bmap that is being written one depth at a time cannot be repaired for the depths to come.
    const depth = this.onlyBmap && !finding.place ? LAYOUTS.expandable.depthFor(failure.violation.logical ?? 0) : 0;
    const narrower = depth > 0 ? withFilesUpTo(LAYOUTS.expandable.capacity(depth)) : undefined;
    Object.assign(files, { onCall, defersCommits });
    return narrower?.place ? narrower : finding;
  }

  /** Takes the machine to just after the boot. */
  private start(): void {
    const { files } = this;
    const { computer, caller, fs } = files;
    if (this.fresh) files.rewind(this.fresh);
    else if (this.onBlankDisk) {
      computer.startOver();
      writeBlankDisk(computer, fs);
      caller.entry = 'first call';
      caller.boot();
    }
    if (!this.fresh) files.countFreeBlocks();
  }

  /** Returns whether the workload ran to its end. */
  private attempt(workload: () => void, before: () => void = () => {}): boolean {
    try {
      workload();
      return true;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      before();
      this.report(error);
      return false;
    }
  }

  private grow(): { growth?: Growth; isWhole: boolean } {
    const { files, board, source } = this;
    let growth: Growth | undefined;
    let levels: Levels | undefined;
    const isWhole = this.attempt(
      () => {
        this.start();
        this.fresh = files.mark();
        const stages = new Levels(files, board);
        const growing: Growth = new Growth(files, {
          onLevel: (level) => stages.enter(growing, level),
          onCrossed: (count) => {
            if (count === 1) stages.extras = this.tryOtherUses(growing.boundaries[0]);
          },
          onRefused: (failure) =>
            board.add({
              ...findingFor(files.computer, failure),
              severity: 'warning',
              place: source.macro('MAXFILE')?.place,
              chain: [],
            }),
        });
        [growth, levels] = [growing, stages];
        files.onCall = () =>
          board.progress(GROWTH_FROM + (GROWTH_TO - GROWTH_FROM) * Math.min(1, growing.blocks / growing.goal));
        stages.end(growing, growing.run(), source);
      },
      () => growth && levels?.noteFailure(growth),
    );
    return { growth, isWhole };
  }

  /** Returns what has been done, for the stage's detail. */
  private tryOtherUses(boundary: number): string {
    let entries = 0;
    this.start();
    this.attempt(() => {
      entries = fillDirectory(this.files);
    });
    this.start();
    let together = ', and two processes worked at once';
    try {
      workTogether(this.files, boundary);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      // fork, exit and wait are the subject of other assignments, and may want more than they get here.
      if (error.violation.transfer || !['hang', 'panic'].includes(error.violation.kind)) this.report(error);
      else
        this.board.notChecked.push(
          `Two processes at once: fork, exit or wait does not work as in xv6 (${error.violation.title}).`,
        );
      together = '';
    }
    this.files.computer.monitors.lasting = undefined;
    return ` A directory was given ${entries} entries${together}.`;
  }

  private cutPower({ expansions }: Growth): void {
    const { files, board } = this;
    board.begin('power-cuts', GROWTH_TO);
    for (const expansion of expansions) {
      const damage = cutPower(files, expansion, this.image);
      if (!damage) continue;
      this.hasFailed = true;
      board.add(damage);
      break;
    }
    const cuts = expansions.reduce((sum, { writes }) => sum + writes.length, 0);
    const where = expansions.map(({ logical }) => grouped(logical)).join(', ');
    board.finish(`${cuts} cuts: one after each disk write of the expansions at logical block ${where}.`);
  }

  /** The file is deleted at each size that it has had, the smallest first, since that is the easiest to explain. */
  private deleteAndReuse({ milestones: [empty, ...sizes] }: Growth): void {
    const { files, board } = this;
    board.begin('delete', 0.95);
    const short = sizes.filter(({ file }) => file.size < SHORT_FILE_BLOCKS * files.fs.blockSize);
    const blocks = (short.at(-1)?.file.size ?? 0) / files.fs.blockSize;
    let deletion: Deletion = { blocks: 0, leaked: 0 };
    let deleted: Mark | undefined;
    try {
      for (const size of this.onlyBmap ? short : sizes) {
        deletion = deleteFile(files, empty, size);
        if (short.includes(size)) deleted = files.mark();
      }
      if (deletion.leaked > 0) board.add(this.leakWarning(deletion));
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      // What is excused is not worth the time that experiments take.
      const violation: Violation = {
        ...error.violation,
        certainty: 'warning',
        blame: error.violation.blame ?? { omittedBy: 'itrunc' },
      };
      const finding = findingFor(files.computer, new Failure(violation, error.run));
      board.add({ ...finding, message: finding.message + EXCUSED });
    }
    const reuses =
      !deleted ||
      this.attempt(() => {
        if (deleted) files.rewind(deleted);
        writeNewFile(files, blocks);
      });
    if (reuses) {
      this.attempt(() => {
        this.start();
        fillFreeBlocks(files, 2 * blocks);
        writeNewFile(files, blocks);
      });
    }
    board.finish(
      `All ${grouped(deletion.blocks)} blocks are freed. A new file can use the inode, and blocks that hold old data.`,
    );
  }

  private leakWarning({ blocks, leaked }: Deletion): Draft {
    const { computer, fs } = this.files;
    const { start } = computer.run;
    return {
      kind: 'leak',
      severity: 'warning',
      title: 'Deleting a file leaks blocks',
      message: `itrunc does not free all that bmap allocated. The rest stays marked in the bitmap, so each large file that is deleted leaves the disk smaller.${EXCUSED}`,
      evidence: [`${grouped(leaked)} of the file's ${grouped(blocks)} blocks are not freed`],
      place: fs.kernel.info.declarationOf('itrunc'),
      moment: { time: start.epoch + start.snapshot.clock, trail: start.trail },
    };
  }
}
