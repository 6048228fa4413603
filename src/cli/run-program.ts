// `inodescope run --program`: runs a C program to its end, with its output on our own streams.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Machine } from '../../emulator/index.js';
import { programPlace } from '../debugger/program-stop.js';
import { Kernel } from '../probes/kernel/kernel.js';
import type { ProgramOptions } from '../session/options.js';
import { openProgram, saveProgramImage } from '../session/program-target.js';
import { printableLines } from '../support/printable.js';
import { count } from '../support/text.js';
import {
  describeEnding,
  endingOf,
  hasSucceeded,
  MAX_INSTRUCTIONS,
  NEVER_ENDS,
  type ProgramEnding,
} from '../target/program/ending.js';
import { filesUnder } from '../target/program/folder.js';
import { writtenFiles } from '../target/program/written-files.js';
import { complain, EXIT_GUEST_FAULT } from './exit.js';
import type { RunFlags } from './run.js';

const SLICE_TICKS = 20_000_000;

/** Collects what the program prints, in order, so that a byte at a time does not cost a system call each. */
class Printer {
  private readonly pending: { stream: number; parts: Uint8Array[] }[] = [];

  readonly add = (stream: number, bytes: Uint8Array): void => {
    const last = this.pending.at(-1);
    if (last?.stream === stream) last.parts.push(bytes);
    else this.pending.push({ stream, parts: [bytes] });
  };

  flush(): void {
    for (const { stream, parts } of this.pending.splice(0)) {
      const [to, bytes] = [stream === 1 ? process.stdout : process.stderr, Buffer.concat(parts)];
      // A submission's output must not be able to control the terminal.
      to.write(to.isTTY ? printableLines(bytes.toString()) : bytes);
    }
  }
}

/** `--timeout` takes the place of the limit on instructions. */
async function runToEnd(machine: Machine, printer: Printer, seconds: number | undefined): Promise<ProgramEnding> {
  const start = performance.now();
  for (;;) {
    const ending = endingOf(machine, machine.run(machine.clock + SLICE_TICKS));
    printer.flush();
    if (ending) return ending;
    if (seconds === undefined && machine.clock >= MAX_INSTRUCTIONS)
      return { fault: `${NEVER_ENDS} (--timeout allows more)` };
    if (seconds !== undefined && performance.now() > start + seconds * 1000)
      return { fault: `has not ended after ${seconds} s` };
    await nextTurn();
  }
}

/** Returns the exit status. What a failed program has written is saved too: it may show why. */
export async function runProgram(
  options: ProgramOptions,
  { engine, save, timeout }: Partial<RunFlags>,
): Promise<number> {
  const printer = new Printer();
  const { boot, disk, kernel, program } = openProgram(options, {
    files: filesUnder(options.folder),
    onPrint: printer.add,
  });
  const machine = new Machine({ kernel: boot, disk, engine });
  const ending = await runToEnd(machine, printer, timeout);
  const failure = !hasSucceeded(ending) && describeEnding(ending);
  if (failure) complain(`the program ${failure}${programPlace(kernel, new Kernel(machine, kernel).guest)}`);

  const written = writtenFiles(machine, program.files);
  if (save !== undefined && (written.length > 0 || !failure)) await saveProgramImage(save, machine, program);
  for (const { path, size } of failure ? [] : written.slice(save === undefined ? 0 : 1)) {
    const advice = save === undefined ? '--save FILE stores the largest file' : 'only the largest file is saved';
    complain(`${path} (${count(size, 'byte')}) was written in memory only: ${advice}`);
  }
  return failure ? EXIT_GUEST_FAULT : 0;
}
