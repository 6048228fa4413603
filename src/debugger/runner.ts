// Running forwards with the user's breakpoints live. A breakpoint, a fault or an interrupt ends the whole operation by
// throwing `EarlyStop`, so that the steppers need not check for them after every instruction.

import type { MachineStop } from '../../emulator/index.js';
import type { Breakpoints } from './breakpoints/breakpoints.js';
import { explainFault, explainPanic } from './faults.js';
import type { History } from './history/history.js';
import { explainKill } from './killed-program.js';
import { EarlyStop, type StopPoint, type TimeSlicer } from './operation.js';
import { programStop } from './program-stop.js';
import type { Target } from './target.js';
import type { Operation, OperationProgress } from './types.js';
import { Watchdog } from './watchdog.js';

export class Runner {
  /** Told of each killed program that a run passes without stopping. */
  onKilled?: (message: string) => void;
  private live = false;
  private stopsAtKill = false;
  private pending?: StopPoint;
  private readonly watchdog: Watchdog;

  constructor(
    private readonly target: Target,
    private readonly history: History,
    private readonly breakpoints: Breakpoints,
    private readonly slicer: TimeSlicer,
    readonly notes: string[],
  ) {
    const { machine, kernel } = target;
    for (const site of kernel.hasFunction('panic') ? kernel.functionSites('panic') : []) {
      machine.onExecute(site.address, () => {
        if (this.live) this.pending = { reason: explainPanic(target), site };
        return this.live;
      });
    }
    for (const site of kernel.hasFunction('exit') ? kernel.functionSites('exit') : []) {
      machine.onExecute(site.address, () => {
        const kill = this.live ? explainKill(target, site) : undefined;
        if (kill?.reason.kind !== 'killed') return false;
        if (this.stopsAtKill) this.pending = kill;
        else this.onKilled?.(kill.reason.message);
        return this.stopsAtKill;
      });
    }
    this.watchdog = new Watchdog(target);
  }

  /** Runs `body` with a breakpoint on `panic`. The caller has already called the present instruction's hooks. */
  *start<T>(body: Operation<T>, stopsAtKill: boolean): Operation<T> {
    this.live = true;
    this.stopsAtKill = stopsAtKill;
    try {
      return yield* body;
    } finally {
      this.live = false;
      this.pending = undefined;
    }
  }

  /** One tick. Returns the vector if it raised an exception. */
  *tick(): Operation<number | undefined> {
    const { machine } = this.target;
    let exception: number | undefined;
    const stopListening = machine.onTrap(({ kind, vector }) => {
      if (kind === 'exception') exception = vector;
    });
    try {
      yield* this.runToTime(machine.clock + 1);
    } finally {
      stopListening();
    }
    return exception;
  }

  *runToTime(time: number): Operation<void> {
    const { machine } = this.target;
    yield* this.runUntil(() => machine.clock >= time, time);
  }

  /** Runs until one of the hooks that `arm` sets calls `arrive`, and returns what it was last called with. */
  *runToHook<T = void>(arm: (arrive: (event: T) => true) => () => void, onIdle?: () => void): Operation<T> {
    const arrivals: T[] = [];
    const disarm = arm((event) => {
      arrivals.push(event);
      this.target.machine.requestStop();
      return true;
    });
    try {
      yield* this.runUntil((progress) => {
        if (arrivals.length === 0 && progress.kind === 'idle') onIdle?.();
        return arrivals.length > 0;
      });
      return arrivals[arrivals.length - 1];
    } finally {
      disarm();
    }
  }

  /** `done` is asked after every slice. */
  *runUntil(done: (progress: OperationProgress) => boolean, limit = Number.POSITIVE_INFINITY): Operation<void> {
    const { slicer } = this;
    for (;;) {
      const stop = this.history.run(limit);
      this.checkStop(stop);
      const stuck = this.history.inPast ? undefined : this.watchdog.check();
      if (stuck) throw new EarlyStop({ reason: stuck });
      const progress: OperationProgress = { kind: stop.kind === 'idle' ? 'idle' : 'running' };
      const finished = done(progress);
      if (finished) this.checkPresent();
      // A step is many short runs, so it must pause after a finished one too, or it might never pause.
      const owesPause = progress.kind === 'idle' || slicer.due;
      if (owesPause && !(finished && limit === Number.POSITIVE_INFINITY)) yield* slicer.pause(progress);
      if (slicer.interrupted) {
        this.checkPresent();
        throw new EarlyStop({ reason: { kind: 'interrupted' } });
      }
      if (finished) return;
    }
  }

  /** Checks for a breakpoint on the instruction where the run ends, since the next run will skip it. */
  private checkPresent(): void {
    this.target.machine.callHooks();
    this.checkStop({ kind: 'hook' });
  }

  private checkStop(stop: MachineStop): void {
    const hit = this.breakpoints.accept(this.breakpoints.takeHits());
    const ended = this.target.probes.isProgram ? programStop(this.target, stop) : undefined;
    if (ended) throw new EarlyStop(ended);
    const fault = explainFault(this.target, stop);
    const point = fault ? { reason: fault } : (this.pending ?? hit);
    if (point) throw new EarlyStop(point);
  }
}
