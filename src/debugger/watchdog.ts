// Notices a kernel that keeps running while no program does, such as a scheduler that never picks a process. Interrupts
// are on and processes are runnable, so neither the machine nor the process table shows a hang by itself.

import { field } from '../debuginfo/index.js';
import { grouped } from '../support/text.js';
import { MAX_INSTRUCTIONS, NEVER_ENDS } from '../target/program/ending.js';
import { describeCode } from './faults.js';
import { backtrace } from './stack/backtrace.js';
import type { Target } from './target.js';
import type { StopReason } from './types.js';

/** Not a multiple of the timer's period, so that the looks do not all fall just after its interrupt. */
const LOOK_EVERY_TICKS = 2 ** 25;
/** With xv6's timer, 300 and 1,000 interrupts. A process that is in a system call may have much to copy. */
const PATIENCE_TICKS = { inScheduler: 3e9, inSystemCall: 10e9 };

export class Watchdog {
  private lastLook = 0;
  private lastProgress = 0;
  private sectorsMoved = 0;
  private stopListening?: () => void;

  constructor(private readonly target: Target) {}

  /** To be called after each slice that runs the guest further than it has been. */
  check(): StopReason | undefined {
    const { machine } = this.target;
    if (machine.clock < this.lastLook) this.noteProgress();
    if (this.target.probes.isProgram) {
      if (machine.clock < this.lastProgress + MAX_INSTRUCTIONS) return undefined;
      this.noteProgress();
      return {
        kind: 'fault',
        fault: 'program',
        message: `The program ${NEVER_ENDS}. "continue" gives it as many again.`,
      };
    }
    if (machine.clock < this.lastLook + LOOK_EVERY_TICKS) return undefined;
    this.lastLook = machine.clock;
    const sectorsMoved = machine.ide.reads + machine.ide.writes;
    const starved = sectorsMoved === this.sectorsMoved ? this.processesWithWork() : undefined;
    this.sectorsMoved = sectorsMoved;
    if (!starved) {
      this.noteProgress();
      return undefined;
    }
    // Traps are watched only while there is a doubt, since that slows the machine down.
    this.stopListening ??= machine.onTrap(({ fromCpl }) => fromCpl === 3 && this.noteProgress());
    const ticks = machine.clock - this.lastProgress;
    if (ticks < PATIENCE_TICKS.inScheduler) return undefined;
    if (ticks < PATIENCE_TICKS.inSystemCall && starved.some(({ state }) => state === 'running')) return undefined;
    this.noteProgress();
    const waiting = starved.map(({ name, pid, state }) => `${name || 'the first process'} (pid ${pid}) is ${state}`);
    const message =
      `The kernel is stuck in ${this.place()}: no program has run for ${grouped(Math.floor(ticks / 1e9))} billion ticks, ` +
      `${waiting.length > 0 ? `though ${waiting[0]}` : 'and there is no process'}.`;
    return { kind: 'fault', fault: 'stuck', message };
  }

  private noteProgress(): void {
    this.lastLook = this.lastProgress = this.target.machine.clock;
    this.stopListening?.();
    this.stopListening = undefined;
  }

  /** Empty if there is no process at all. Undefined if all of them sleep, or if that cannot be told. */
  private processesWithWork(): { name: string; pid: number; state: string }[] | undefined {
    const { kernel, probes } = this.target;
    const view = probes.processes();
    if ('missing' in view) return undefined;
    // A kernel with threads may keep the channel, and the real state, in those.
    const type = kernel.type('struct proc');
    if (!type || !field(type, 'chan')) return undefined;
    const ready = view.processes.filter(({ state }) => state !== 'sleeping' && state !== 'zombie');
    const hasWork = ready.some(({ state }) => state === 'runnable' || state === 'running');
    return hasWork || ready.length === view.processes.length ? ready : undefined;
  }

  /** A loop in the scheduler spends most of its time in the locks that it calls. */
  private place(): string {
    const frame = backtrace(this.target).find((each) => each.function === 'scheduler');
    return frame?.line ? `scheduler (${frame.file}:${frame.line})` : describeCode(this.target, this.target.pc);
  }
}
