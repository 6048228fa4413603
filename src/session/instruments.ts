// One build of a kernel on its machine, with the probes, the profiler and the debugger attached.

import { Machine } from '../../emulator/index.js';
import { Debugger } from '../debugger/index.js';
import { Probes } from '../probes/index.js';
import { ProgramProbes } from '../probes/program/program-probes.js';
import { Profiler } from '../profile/index.js';
import { GuestConsole } from './guest-console.js';
import type { SessionOptions } from './options.js';
import type { SessionState } from './state.js';
import type { LoadedTarget } from './target.js';

export type Instruments = Pick<SessionState, 'target' | 'machine' | 'probes' | 'profiler' | 'debugger' | 'console'>;

export function attachInstruments(
  target: LoadedTarget,
  { record = 'everything', engine }: SessionOptions,
): Instruments {
  const { boot, disk, kernel, programs, program } = target;
  const machine = new Machine({ kernel: boot, disk, engine });
  const probes = program
    ? new ProgramProbes(machine, kernel, boot, program.files)
    : new Probes(machine, kernel, { trace: record === 'everything' });
  const profiler =
    record === 'nothing' ? undefined : new Profiler(machine, probes, kernel, (name) => programs.get(name));
  const debug = new Debugger({ machine, kernel, programs, probes, history: record === 'everything' });
  const console = new GuestConsole(target, machine, probes, debug);
  return { target, machine, probes, profiler, debugger: debug, console };
}
