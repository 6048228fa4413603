// The flags of `inodescope check`. The work is in check.ts, which is loaded only when it is needed.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { STAGE_IDS } from '../check/report.js';
import type { Points } from '../grading/points.js';
import type { CheckFlags } from './check.js';
import { examples } from './examples.js';
import { parseCount, parseSeconds } from './flag-values.js';
import { addBuildOptions } from './machine-options.js';

const EXAMPLES = examples(
  'check path/to/xv6 --mkfs mkfs.c',
  "check . --watch --build 'sh ~/my-build.sh'",
  "check handins/*.tgz --build 'sh /course/build.sh' --format csv",
  'check hw.tgz --require-expandable --points any-depth=4,delete=0',
);

const EXIT_STATUS = `
Exit status: 0 all passed; 1 one failed or could not be checked in full; 2 bad
usage, or one could not be opened or built. The others are checked regardless.`;

function parsePoints(text: string, earlier: Points = {}): Points {
  const points = { ...earlier };
  for (const item of text.split(',')) {
    const [, name, value] = /^\s*(.*)=(\d{1,6}(?:\.\d+)?)\s*$/.exec(item) ?? [];
    const id = STAGE_IDS.find((stage) => stage === name);
    if (!id) throw new InvalidArgumentError(`Give STAGE=NUMBER, where STAGE is one of ${STAGE_IDS.join(', ')}.`);
    points[id] = Number(value);
  }
  return points;
}

export function addCheckCommand(program: Command): void {
  const command = program
    .command('check')
    .description("test a tree's file system, and name the line at fault")
    .argument('<target...>', 'a folder with an xv6 tree, or a .tgz, .tar or .zip of one');
  addBuildOptions(command)
    .addOption(
      new Option('--format <format>', 'how to print the results')
        .choices(['text', 'json', 'junit', 'gradescope', 'csv'])
        .default('text'),
    )
    .option('--watch', 'check again after each save')
    .option('--mkfs <file.c>', 'test this program of each tree too, on the emulator')
    .option('--require-expandable', 'fail a tree of any other layout')
    .option('--points <stage=n,...>', 'what stages are worth in a score (default: 1 each)', parsePoints)
    .option('--timeout <seconds>', 'stop the check of a tree after this long', parseSeconds, 240)
    .option('--memory <MiB>', 'stop the check of a tree that grows past this', parseCount, 1024)
    .option('-j, --jobs <count>', 'how many trees at once (default: one for each core)', parseCount)
    .addHelpText('after', EXAMPLES)
    .addHelpText('after', EXIT_STATUS)
    .action(async (targets: string[], flags: CheckFlags) => {
      if (flags.watch) (await import('./check-watch.js')).watchChecks(targets, flags.build !== undefined);
      else process.exitCode = await (await import('./check.js')).check(targets, flags);
    });
}
