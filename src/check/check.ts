// One check of one tree. It tries the tree's own image, tests the kernel on files that it writes itself, and only then
// says which side is at fault if the image did not work. A fault fails the stages that it touches; the rest go on.
import { SECTOR_SIZE } from '../../emulator/index.js';
import { MissingError } from '../probes/missing.js';
import { type Delegate, findingFor } from './findings.js';
import { Caller } from './guest/caller.js';
import { Computer, Failure, type Subject, Unsupported } from './guest/computer.js';
import { GuestFiles } from './guest/files.js';
import { ImageJudge, incompleteImage } from './image/judge.js';
import { judgeInitcode } from './image/programs.js';
import { KernelStages } from './kernel-stages.js';
import type { CheckOptions, Report, StageId } from './report.js';
import { type Listeners, Scoreboard } from './scoreboard.js';
import { SourceText } from './source-text.js';
import { readMkfsFiles, testMkfs, WITHOUT_FLAG } from './stages/mkfs-files.js';
import { UNKNOWN } from './stages/naming.js';
import { SecondCheck } from './unoptimised/second-check.js';

/** The superblock is block 1, and no block is larger than a page. */
const SUPERBLOCK_SECTORS = (2 * 4096) / SECTOR_SIZE;

export class Check {
  private readonly computer: Computer;
  private readonly caller: Caller;
  private readonly source: SourceText;
  private readonly board: Scoreboard;
  private readonly delegate: Delegate;
  private naming = UNKNOWN;

  constructor(
    private readonly subject: Subject,
    private readonly options: CheckOptions & Listeners,
    delegate?: Delegate,
  ) {
    this.source = new SourceText(subject.kernel, subject.folder);
    this.board = new Scoreboard(this.source, options);
    const second = new SecondCheck(subject, this.source, (...args) => new Check(...args).run());
    this.delegate = delegate ?? ((failure, here) => here(second.explain(failure, this.board.fraction)));
    const maxOpBlocks = this.source.constant('MAXOPBLOCKS');
    this.computer = new Computer(subject, maxOpBlocks);
    this.caller = new Caller(this.computer);
    if (!maxOpBlocks && this.computer.monitors.watched) {
      this.board.notChecked.push('Operations within MAXOPBLOCKS: the sources do not give its value.');
    }
  }

  run(): Report {
    let reason = 'An earlier stage failed.';
    try {
      this.board.begin('boot');
      const { watched, missing } = this.computer.monitors;
      if (watched) this.checkAll(new GuestFiles(this.computer, this.caller, watched.fs, watched.layouts));
      else if (this.checkBoot()) reason = missing ?? reason;
    } catch (error) {
      if (!(error instanceof MissingError || error instanceof Unsupported)) throw error;
      reason = error.message;
    }
    this.board.begin('layout', 1);
    return this.board.report(this.naming, reason);
  }

  /** For a kernel whose file system cannot be watched. Returns whether it boots. */
  private checkBoot(): boolean {
    const { board, caller, computer, subject } = this;
    try {
      caller.boot();
      board.finish('The shell starts.');
      return true;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const sectors = Array.from(
        { length: Math.min(SUPERBLOCK_SECTORS, subject.disk.sectorCount) },
        (_, sector) => sector,
      );
      const isBlank = !sectors.some((sector) => subject.disk.read(sector).some(Boolean));
      board.add(
        judgeInitcode(subject.kernel) ??
          (isBlank
            ? incompleteImage('it has no superblock: 0 is all that it begins with')
            : findingFor(computer, error)),
      );
      return false;
    }
  }

  private checkAll(files: GuestFiles): void {
    const { board, subject, options } = this;
    const kernel = new KernelStages(files, board, this.source, subject.disk, this.delegate);
    const trouble = this.tryImage(files);
    const initcode = trouble?.stage === 'boot' && judgeInitcode(subject.kernel);
    if (initcode) {
      board.add(initcode, 'boot');
      return;
    }
    this.naming = kernel.run({
      onBlankDisk: trouble !== undefined,
      requireExpandable: options.requireExpandable ?? false,
      onlyBmap: options.onlyBmap ?? false,
    });

    const { layout, isConfirmed } = files.layouts;
    const judge = new ImageJudge(files.fs, subject.disk, subject.folder, this.source);
    const boots = trouble?.stage !== 'boot';
    // A layout that only a faulty kernel has shown is no measure for the image.
    const isMeasure = isConfirmed && this.naming !== UNKNOWN && (trouble !== undefined || !kernel.hasFailed);
    const ofImage = (trouble && judge.judgeWhole(layout)) || (isMeasure ? judge.judge(layout, boots) : undefined);
    const isKernelSound = isMeasure && !kernel.hasFailed;
    const finding = testMkfs(files, board, { ...options, subject, kernelSource: this.source, isKernelSound, ofImage });
    if (finding) {
      if (finding.severity === 'warning') board.finish(finding.title, 'mkfs');
      board.add(finding, finding.kind.startsWith('program') ? 'boot' : 'mkfs');
      if (finding.kind.startsWith('program'))
        board.finish('Every file is in the image as the layout requires.', 'mkfs');
    } else if (trouble && !kernel.hasFailed) {
      // The image is right, and now the layout is known: so the monitors can tell where the kernel goes wrong on it.
      const { stage, failure } = this.tryImage(files) ?? trouble;
      kernel.report(failure, stage);
    }
    if (trouble && finding?.severity !== 'warning')
      board.failFor(trouble.stage, boots ? 'The kernel cannot read them.' : 'The shell does not start.');
  }

  /** Boots from the tree's own image and reads its files. */
  private tryImage(files: GuestFiles): { stage: StageId; failure: Failure } | undefined {
    const { board, caller, computer } = this;
    let stage: StageId = 'boot';
    try {
      computer.startOver();
      caller.entry = 'shell';
      caller.boot();
      board.finish('The shell starts.', stage);
      stage = 'mkfs';
      board.begin(stage, 0.02);
      const { files: read, compared, longestBlocks } = readMkfsFiles(files, this.subject.folder);
      if (compared === 0) board.skip(stage, `${read} files were read, but the tree has no originals to compare.`, true);
      else
        board.finish(
          `${compared} of ${read} files match their originals; the longest has ${longestBlocks} blocks.${this.options.mkfs ? '' : ` ${WITHOUT_FLAG}`}`,
          stage,
        );
      return undefined;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return { stage, failure: error };
    } finally {
      // All has been read correctly, or has been reported.
      computer.monitors.lasting = undefined;
    }
  }
}
