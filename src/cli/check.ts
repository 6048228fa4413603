// `inodescope check`: results go to standard output, and progress to standard error if that is a terminal.
import { availableParallelism, totalmem } from 'node:os';
import { checkAll } from '../grading/check-all.js';
import type { ReportContext, ReportFormat } from '../grading/formats/format.js';
import { REPORT_FORMATS } from '../grading/formats/index.js';
import type { Points } from '../grading/points.js';
import { InputError } from '../support/errors.js';
import { CheckProgress } from './check-progress.js';
import { EXIT_BAD_INPUT, EXIT_GUEST_FAULT } from './exit.js';
import { type BuildFlags, checkBuildFlags, chooseToolchain } from './machine-options.js';
import { legible } from './terminal.js';

export interface CheckFlags extends BuildFlags {
  format: keyof typeof REPORT_FORMATS;
  requireExpandable?: boolean;
  mkfs?: string;
  points?: Points;
  timeout: number;
  memory: number;
  jobs?: number;
  watch?: boolean;
}

/** One for each core, as long as all can reach their limit at once. */
function defaultJobs(memoryMiB: number): number {
  const bytes = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return Math.max(1, Math.min(availableParallelism(), Math.floor(bytes / 2 ** 20 / memoryMiB)));
}

export async function check(targets: string[], flags: CheckFlags): Promise<number> {
  checkBuildFlags(flags);
  if (flags.format === 'gradescope' && targets.length > 1) {
    throw new InputError(`--format gradescope describes one submission, but ${targets.length} targets were given`);
  }
  if (flags.mkfs !== undefined && !/\.c$/i.test(flags.mkfs)) {
    throw new InputError(`--mkfs ${flags.mkfs}: give the program's source, such as mkfs.c`);
  }
  const format: ReportFormat = REPORT_FORMATS[flags.format];
  const context: ReportContext = {
    buildFlags: await chooseToolchain(flags, 'keep'),
    points: flags.points ?? {},
    many: targets.length > 1,
  };
  const progress = new CheckProgress(process.stderr, flags.build === undefined ? 'opening' : 'building');
  const print = (text = ''): void => {
    progress.erase();
    process.stdout.write(flags.format === 'text' ? legible(text) : text);
  };

  print(format.start);
  const results = await checkAll(
    targets,
    {
      build: flags.build,
      buildSeconds: flags.buildTimeout,
      requireExpandable: flags.requireExpandable === true,
      mkfs: flags.mkfs,
      seconds: flags.timeout,
      memoryMiB: flags.memory,
      jobs: flags.jobs ?? defaultJobs(flags.memory),
    },
    { onActivity: (activity) => progress.draw(activity), onResult: (result) => print(format.each?.(result, context)) },
  );
  print(format.end?.(results, context));

  if (results.some(({ verdict }) => verdict === 'unusable')) return EXIT_BAD_INPUT;
  return results.every(({ verdict }) => verdict === 'passed') ? 0 : EXIT_GUEST_FAULT;
}
