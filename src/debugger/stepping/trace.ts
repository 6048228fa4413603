// What the CPU did in each tick of the recent past, learnt by replaying a window of time one tick after another.
import type { DebugInfo } from '../../debuginfo/index.js';
import type { Replay } from '../history/replay.js';
import { CutShort } from '../operation.js';
import { trapKind } from '../stack/backtrace.js';
import type { Position, Target } from '../target.js';
import type { Operation } from '../types.js';
import { type Flow, flowAt } from './flow.js';

const FIRST_WINDOW_TICKS = 128;
const MAX_WINDOW_TICKS = 32_768;

/** The state at `time`, and what the tick that began there did. */
export interface Tick extends Position {
  time: number;
  info: DebugInfo;
  /** `resume` is an `iret` that ends an interrupt; `interrupt` is the delivery of one. */
  did: Flow | 'resume' | 'interrupt' | 'halted';
}

export class Trace {
  private ticks: Tick[] = [];
  private windowTicks = FIRST_WINDOW_TICKS;

  constructor(
    private readonly target: Target,
    private readonly replay: Replay,
  ) {}

  /** The present, without running anything. */
  now(): Tick {
    const { target } = this;
    return { ...target.position, time: target.machine.clock, info: target.infoAt(target.pc), did: this.nextDeed() };
  }

  /** Moves the machine, unless the tick is in the window. */
  *at(time: number): Operation<Tick> {
    const { replay } = this;
    const known = this.ticks[time - this.ticks[0]?.time];
    if (known) return known;
    if (time < replay.history.start) {
      yield* replay.seek(replay.history.start);
      throw new CutShort({ reason: { kind: 'history-start' } });
    }
    const continues = time + 1 === this.ticks[0]?.time;
    this.windowTicks = continues ? Math.min(4 * this.windowTicks, MAX_WINDOW_TICKS) : FIRST_WINDOW_TICKS;
    yield* replay.seek(Math.max(replay.history.start, time - this.windowTicks));
    const ticks = [this.now()];
    const record = () => {
      if (this.target.machine.clock > ticks[ticks.length - 1].time) ticks.push(this.now());
    };
    while (this.target.machine.clock < time) yield* replay.play(this.target.machine.clock + 1, () => 0, record);
    this.ticks = ticks;
    return ticks[ticks.length - 1];
  }

  private nextDeed(): Tick['did'] {
    const { machine, guest, pc, sp } = this.target;
    if (machine.cpu.interruptDue) return 'interrupt';
    if (machine.cpu.halted) return 'halted';
    const flow = flowAt(guest, pc);
    // The trap's number was popped just now, with interrupts off, so it still lies below the stack pointer.
    return flow === 'iret' && trapKind(guest.read32(sp - 8)) === 'interrupt' ? 'resume' : flow;
  }
}
