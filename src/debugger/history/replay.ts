// Moving about in the recorded past: going to a time, and searching backwards for the last time something happened.
import type { Machine } from '../../../emulator/index.js';
import { CutShort, type Pacer } from '../operation.js';
import type { Operation } from '../types.js';
import type { History } from './history.js';

/** On the way to a target, each checkpoint is this many times nearer to it than the one before. */
const APPROACH = 8;
/** A replay this short is not worth a checkpoint. */
const NEAR_TICKS = 20_000;

/** What a backward search looks for. Its hooks must stop the machine at each event. */
export interface Lookout<T> {
  /** Called with the machine put back to the start of a stretch. Returns true if it need not be replayed. */
  onRewind?(from: number, to: number): boolean | undefined;
  /** Called whenever the machine pauses: the events since the last call. */
  collect(): Found<T>[];
}

export interface Found<T> {
  time: number;
  event: T;
}

export class Replay {
  constructor(
    private readonly machine: Machine,
    readonly history: History,
    private readonly pacer: Pacer,
  ) {}

  /** Goes to a recorded time. It leaves ever denser checkpoints behind it, because a step back often follows. */
  *seek(time: number): Operation<void> {
    const { machine, history } = this;
    if (time < machine.clock || history.checkpointTime(time) > machine.clock) history.rewind(time);
    const from = machine.clock;
    const fraction = () => (machine.clock - from) / Math.max(1, time - from);
    while (time - machine.clock > NEAR_TICKS) {
      yield* this.play(time - Math.ceil((time - machine.clock) / APPROACH), fraction);
      history.checkpoint();
    }
    yield* this.play(time, fraction);
  }

  /** The latest event before the time `before`. The machine is left at some earlier time. */
  *findLast<T>(before: number, lookout: Lookout<T>): Operation<Found<T> | undefined> {
    const { machine, history } = this;
    for (let end = Math.min(before, history.end); end > history.start; ) {
      history.rewind(end - 1);
      const from = machine.clock;
      let last: Found<T> | undefined;
      const collect = () => {
        for (const found of lookout.collect()) if (found.time < before && found.time >= (last?.time ?? 0)) last = found;
      };
      const fraction = () => (before - end + machine.clock - from) / (before - history.start);
      if (lookout.onRewind?.(from, end)) {
        yield* this.breathe(fraction);
        end = from;
        continue;
      }
      yield* this.play(end, fraction, collect);
      // Stretches overlap by one instruction, since a checkpoint may have been taken after its hooks were called.
      machine.callHooks();
      collect();
      if (last) return last;
      end = from;
    }
    return undefined;
  }

  /** The latest time before `before` at which one of the hooks that `arm` sets called `report`. */
  *findLastReport<T>(
    before: number,
    arm: (report: (event: T) => true) => () => void,
    onRewind?: Lookout<T>['onRewind'],
  ): Operation<Found<T> | undefined> {
    const events: T[] = [];
    const report = (event: T): true => {
      events.push(event);
      this.machine.requestStop();
      return true;
    };
    const collect = () => events.splice(0).map((event) => ({ time: this.machine.clock, event }));
    const disarm = arm(report);
    try {
      return yield* this.findLast(before, { collect, onRewind });
    } finally {
      disarm();
    }
  }

  /** Replays from the present to `until`. */
  *play(until: number, fraction: () => number, onPause?: () => void): Operation<void> {
    const { machine, history } = this;
    while (machine.clock < until) {
      history.run(until);
      onPause?.();
      yield* this.breathe(fraction);
    }
  }

  private *breathe(fraction: () => number): Operation<void> {
    const { pacer } = this;
    if (!pacer.due) return;
    yield* pacer.pause({ kind: 'seeking', fraction: Math.min(1, fraction()) });
    if (pacer.interrupted) throw new CutShort({ reason: { kind: 'interrupted' } });
  }
}
