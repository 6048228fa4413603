// The flags of `inodescope run`. The work is in run.ts and console.ts, which are loaded only when they are needed.
import { join } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../support/errors.js';
import { DISK, KERNEL } from '../target/built-tree.js';
import { examples } from './examples.js';
import { collect, parseSeconds } from './flag-values.js';
import { addMachineOptions, sessionOptions } from './machine-options.js';
import { checkWritable } from './result-file.js';
import type { RunFlags } from './run.js';

const EXAMPLES = examples(
  'run path/to/xv6',
  'run -c big --save big.img',
  "run --disk big.img -c 'rm file4' -c ls",
  'run -c big --profile big.cpuprofile',
  'run path/to/xv6 -c usertests --timeout 120',
  'run --program mkfs.c --save fs.img -- fs.img README',
);

export function addRunCommand(program: Command): void {
  const command = program
    .command('run')
    .description("give the guest's console, or with -c type lines at its shell")
    .option('-c, --command <line>', 'a line for the shell, in quotes; may be repeated', collect)
    .option('--profile <file>', "write a .cpuprofile, for speedscope or Chrome's tools")
    .option('--timeout <seconds>', 'give up after this long, with exit status 1', parseSeconds)
    .option('--json', 'print one object with the console and counts, at the end')
    .addHelpText('after', EXAMPLES);

  addMachineOptions(command).action(async (target: string | undefined, _args: string[], flags: Partial<RunFlags>) => {
    const { command: lines } = flags;
    const batchFlag = flags.json ? '--json' : flags.profile !== undefined && '--profile';
    if (flags.program !== undefined && (lines || batchFlag)) {
      throw new InputError(`${batchFlag || '-c'} is for a kernel's shell, so it cannot go with --program`);
    }
    if (!lines && batchFlag) throw new InputError(`${batchFlag} goes with -c, which gives the lines to run`);
    const targetFiles = target === undefined ? [] : [target, join(target, KERNEL), join(target, DISK)];
    checkWritable('--profile', flags.profile, [flags.disk, flags.save, ...targetFiles]);
    const options = await sessionOptions(command.args, flags);
    if (options.program) {
      process.exitCode = await (await import('./run-program.js')).runProgram(options.program, flags);
      return;
    }
    process.exitCode = lines
      ? await (await import('./run.js')).run(options, { ...flags, command: lines })
      : await (await import('./console.js')).runConsole({ session: options }, flags);
  });
}
