// `--mkfs`: tests a tree's mkfs against the layout that its kernel has been seen to build.
//
// A mkfs may rightly keep things back until its end. So a rule that a call of iappend breaks counts only if the
// finished image is wrong too, and iappend is called directly only if main's calls have broken none.

import { type DiskFormat, fsck } from '../../../mkfs/index.js';
import { DebugInfo } from '../../debuginfo/index.js';
import { explainAppend } from '../../explain/append/explain.js';
import { Contrast } from '../../explain/contrast.js';
import { type AppendFailure, AppendRunner, Workload } from '../../monitor/append/runner.js';
import { ifPresent } from '../../probes/missing.js';
import { iappendEntry } from '../../probes/program/file-calls.js';
import { KernelDisk } from '../../probes/volume/kernel-disk.js';
import { learntFormat } from '../../probes/volume/learnt-format.js';
import { InputError } from '../../support/errors.js';
import { count, grouped } from '../../support/text.js';
import { describeEnding, hasSucceeded, type ProgramEnding } from '../../target/program/ending.js';
import { compileProgram } from '../../toolchain/program.js';
import { Failure } from '../guest/computer.js';
import type { GuestFiles } from '../guest/files.js';
import type { Draft } from '../scoreboard.js';
import { SourceText } from '../source-text.js';
import { disagreement, SMALL_FILES } from './both-trees.js';
import { ProgramRun } from './program-run.js';
import { readBack } from './read-back.js';
import {
  acrossBlocks,
  blockByBlock,
  goalBlocks,
  inputFiles,
  requiredBlocks,
  scripted,
  sizesForMain,
} from './workloads.js';

/** For a failing call that main has made: the sizes of its `inputFiles`, and how many calls came before. */
interface MainsCall {
  sizes: number[];
  index: number;
}

export type MkfsOutcome =
  /** `failsAt` is the size, in bytes, that the failing call should have given its file. */
  | { detail: string; finding?: Draft; failsAt?: number; mainsCall?: MainsCall; notChecked?: string }
  /** Why the program could not be judged at all, and the compiler's whole report if that has refused it. */
  | { untested: string; report?: string };

export interface MkfsOptions {
  /** The C file, as seen from `folder`. */
  source: string;
  folder: string;
  /** The kernel's MAXFILE, if that is known. */
  maxFile?: number;
}

/** After a call that has gone wrong, main gets this long to show that the image comes out right all the same. */
const TICKS_TO_RECOVER = 300e6;
/** The further work for a patched iappend, in tables' worth of blocks. */
const SHORT_TABLES = 2;

export function checkMkfs(files: GuestFiles, options: MkfsOptions): MkfsOutcome {
  let elf: Uint8Array;
  try {
    elf = compileProgram(options.source, options.folder);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // The compiler's excerpts are left out: a submission could have included any file of the grader's.
    const [first, ...rest] = error.message.split('\n');
    return {
      untested: `--mkfs: ${[first, ...rest].find((line) => / error: /.test(line)) ?? first}`,
      report: error.message,
    };
  }
  const check = new MkfsCheck(files, options, elf);
  return { ...check.run(), ...(check.failsAt !== undefined && { failsAt: check.failsAt, mainsCall: check.mainsCall }) };
}

class MkfsCheck {
  failsAt?: number;
  mainsCall?: MainsCall;
  private readonly info: DebugInfo;
  private readonly format: DiskFormat;
  private readonly maxBlocks: number;

  constructor(
    private readonly files: GuestFiles,
    private readonly options: MkfsOptions,
    private readonly elf: Uint8Array,
  ) {
    const { fs, layouts } = files;
    this.info = new DebugInfo(elf, { name: options.source, sourceRoots: [options.folder] });
    this.format = learntFormat(fs.kernel, fs.disk, layouts.layout);
    this.maxBlocks = Math.min(options.maxFile ?? Number.POSITIVE_INFINITY, layouts.layout.maxBlocks);
  }

  run(): MkfsOutcome {
    const { files, format, info, options } = this;
    const run = new ProgramRun(this.elf, info, inputFiles(sizesForMain(format, this.maxBlocks)));
    const entry = iappendEntry(info);
    const early = run.finish(entry);
    const begun = early || entry === undefined ? undefined : run.image;
    const runner =
      entry && begun ? new AppendRunner(run.machine, info, entry, begun, format, files.fs.dinode) : undefined;
    const suspect = runner?.run(runner.start(new Workload()));
    const ending = early ?? runner?.ending ?? run.finish(undefined, suspect && TICKS_TO_RECOVER);
    const { image } = run;
    if (!image || (!runner && !hasSucceeded(ending))) {
      return {
        untested: `${options.source} makes no image when it is called as "mkfs IMAGE FILE...": ${this.endingText(run, ending)}`,
      };
    }

    const superblock = ifPresent(() => new KernelDisk(files.fs.kernel, image).superblock);
    if (hasSucceeded(ending) && superblock && JSON.stringify(superblock) !== JSON.stringify(format.superblock)) {
      return { untested: `${options.source} makes a disk of another geometry than fs.img has. Build the tree again.` };
    }
    const report = hasSucceeded(ending) ? fsck(image, format) : undefined;
    const unreadable = report && run.firstUnreadable(format);
    const [damage] = report?.findings.filter(({ kind }) => kind !== 'leaked-block') ?? [];
    if (!report || !superblock || unreadable || damage) {
      const problem = !report
        ? this.endingText(run, ending)
        : damage
          ? `block ${damage.block}: ${damage.message}`
          : 'a file or the superblock is not as it should be';
      return { detail: '', finding: this.judgeFailure(runner, suspect, problem) };
    }

    const longest = Math.ceil(Math.max(...run.inputs.map(({ bytes }) => bytes.length)) / format.layout.blockSize);
    const detail = `${options.source} made an image with ${run.inputs.length} files of up to ${grouped(longest)} blocks, which the kernel read and appended to.`;
    const finding = this.tryKernel(
      run,
      report.usage.dataBlocks + report.usage.tableBlocks + report.findings.length * longest,
    );
    if (finding) return { detail, finding };
    if (!runner || suspect) {
      const why = runner
        ? 'it does not leave the image right after each call'
        : 'main does not call an iappend(inum, bytes, count) on its image';
      return { detail, notChecked: `iappend on files of more than ${grouped(longest)} blocks: ${why}.` };
    }
    return this.callDirectly(runner, detail, !report.clean);
  }

  private endingText(run: ProgramRun, ending: ProgramEnding | undefined): string {
    const what = ending ? describeEnding(ending) : 'goes on';
    return `the program ${what}${run.lastWords ? `, after printing "${run.lastWords}"` : ''}`;
  }

  private tryKernel({ image, inputs }: ProgramRun, usedBlocks: number): Draft | undefined {
    try {
      if (image) readBack(this.files, image, usedBlocks, inputs, this.maxBlocks);
      return undefined;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const { violation, run } = error;
      return {
        kind: 'mkfs-disagrees',
        title: `The kernel cannot use an image that ${this.options.source} makes`,
        message:
          'Its trees are as the layout requires, and the kernel has passed on files of its own. So the two differ in something else, such as a field of the inode.',
        evidence: [run.description ?? '', `${violation.title}. ${violation.message}`].filter(Boolean),
      };
    }
  }

  private callDirectly(runner: AppendRunner, detail: string, leaks: boolean): MkfsOutcome {
    const { layout } = this.format;
    const goal = goalBlocks(this.format, this.maxBlocks);
    const warned = (failure: AppendFailure, excuse: string): MkfsOutcome => {
      const finding = this.explain(runner, failure);
      return { detail, finding: { ...finding, severity: 'warning', message: `${finding.message} ${excuse}` } };
    };
    const failure = this.runScript(runner, blockByBlock(layout, goal));
    if (failure && failure.call.offset < requiredBlocks(layout) * layout.blockSize)
      return { detail, finding: this.explain(runner, failure) };
    if (failure) return warned(failure, 'No program is that long, so the image that the tree builds is not affected.');

    const straddling = this.runScript(runner, acrossBlocks(layout, this.shortBlocks));
    if (straddling && runner.mainStraddles) return { detail, finding: this.explain(runner, straddling) };
    if (straddling)
      return warned(straddling, 'main never gives iappend more than fits in one block, so no image is affected yet.');

    runner.forbidsGaps = true;
    const leak = leaks ? runner.run(runner.start(new Workload())) : undefined;
    if (leak) return warned(leak, 'The files are right, but such blocks stay marked in the bitmap.');
    return { detail: `${detail} Called directly, iappend grew one to ${grouped(goal)} blocks.` };
  }

  private get shortBlocks(): number {
    const { layout } = this.format;
    return Math.min(
      goalBlocks(this.format, this.maxBlocks),
      requiredBlocks(layout),
      (SHORT_TABLES * layout.blockSize) / 4 + 4,
    );
  }

  /** If many calls that were judged as one go wrong, they are made again singly. */
  private runScript(runner: AppendRunner, steps: ReturnType<typeof blockByBlock>): AppendFailure | undefined {
    const failure = runner.run(runner.start(scripted(steps)));
    const { index = 0 } = failure?.positions.at(-1) ?? {};
    const { length, pieces } = steps[index];
    if (!failure || pieces === 1) return failure;
    const singly = steps.toSpliced(index, 1, ...Array.from({ length: pieces }, () => ({ length, pieces: 1 })));
    return runner.run(runner.start(scripted(singly))) ?? failure;
  }

  private judgeFailure(runner: AppendRunner | undefined, suspect: AppendFailure | undefined, problem: string): Draft {
    const { files, format, info, options } = this;
    const small = new ProgramRun(
      this.elf,
      info,
      inputFiles(SMALL_FILES.map((blocks) => blocks * format.layout.blockSize)),
    );
    const differing = hasSucceeded(small.finish(undefined, 3 * TICKS_TO_RECOVER))
      ? disagreement(files, format, small)
      : undefined;
    if (differing) {
      const { isOfOtherKind, ...finding } = differing;
      const { place, chain } =
        runner && suspect && !isOfOtherKind ? this.explain(runner, suspect) : { place: undefined, chain: [] };
      const header = info.declarationOf('iappend');
      if (place || !header) return { ...finding, place, chain };
      return {
        ...finding,
        place: this.quote(header),
        chain: [{ ...this.quote(header), note: "leaves out what bmap's layout needs" }],
      };
    }
    if (runner && suspect) return this.explain(runner, suspect);
    return {
      kind: 'mkfs-disagrees',
      title: `${options.source} does not make a sound image`,
      message: runner
        ? 'Each call of iappend does its part, so look at the rest of the program.'
        : 'It has no iappend(inum, bytes, count) that could be watched.',
      evidence: [problem],
    };
  }

  private quote<T extends { file: string; line: number }>(place: T): T {
    return new SourceText(this.info, this.options.folder).quote(place);
  }

  /** The numbers with which any iappend computes, for experiments to put in place of a wrong one. */
  private contrastFor({ violation, call }: AppendFailure): Contrast {
    const { fs, layouts } = this.files;
    const contrast = new Contrast(fs, {
      ...violation,
      certainty: 'error',
      time: 0,
      task: 0,
      since: 0,
      layout: layouts.evidence,
    });
    const logical = Math.floor(call.offset / fs.blockSize);
    for (const number of [logical, ...(layouts.layout.pathTo(logical)?.slots ?? [])]) contrast.numbers.add(number);
    const start = call.offset % fs.blockSize;
    for (const size of [call.offset, call.length, call.offset + call.length, start, fs.blockSize - start, fs.blockSize])
      contrast.sizes.add(size);
    return contrast;
  }

  private explain(runner: AppendRunner, failure: AppendFailure): Draft {
    const { layout } = this.format;
    const { violation, call } = failure;
    this.failsAt = call.offset + call.length;
    const { workload, index } = failure.positions[failure.positions.length - 1];
    this.mainsCall = workload.script ? undefined : { sizes: sizesForMain(this.format, this.maxBlocks), index };
    const further = [scripted(blockByBlock(layout, this.shortBlocks))];
    if (runner.mainStraddles) further.push(scripted(acrossBlocks(layout, this.shortBlocks)));
    const { cause, chain } = explainAppend({ runner, failure, further, contrast: this.contrastFor(failure) });
    const { kind, title, message } = violation;
    const logical = grouped(Math.floor(call.offset / layout.blockSize));
    const stop = chain[0] ? ` -x 'break ${chain[0].file}:${chain[0].line}'` : '';
    return {
      ...{ kind, title, message, place: cause && this.quote(cause), chain: chain.map((row) => this.quote(row)) },
      evidence: [
        `iappend of ${count(call.length, 'byte')} at offset ${grouped(call.offset)} (logical block ${logical}) to inode ${call.inum}`,
        `to step through it, with a FILE of ${count(call.offset + call.length, 'byte')}: inodescope --program ${this.options.source}${stop} -- fs.img FILE`,
      ],
    };
  }
}
