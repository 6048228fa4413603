// Stepping backwards. It walks back through the trace of one thread. What that thread did not do itself (an interrupt,
// or a call that is stepped over) is crossed in one search for the moment at which it began.
import type { Replay } from '../history/replay.js';
import { type Landing, removeAll } from '../operation.js';
import type { Position, Target } from '../target.js';
import type { Operation } from '../types.js';
import { callsBefore, flowAt, INT_BYTES } from './flow.js';
import {
  callDepth,
  isInlineEntry,
  isRestOf,
  type Place,
  placeOf,
  placeWithin,
  sameFunction,
  sameLine,
  statementAt,
} from './places.js';
import { type Tick, Trace } from './trace.js';

const stepped = (newFrame: boolean, depth?: number): Landing => ({ reason: { kind: 'step', newFrame }, depth });
const returns = (tick: Tick) => tick.did === 'return' || tick.did === 'iret';
const calls = (tick: Tick) => tick.did === 'call' || tick.did === 'int' || tick.did === 'interrupt';

export class BackwardStepper {
  private readonly trace: Trace;

  constructor(
    private readonly target: Target,
    private readonly replay: Replay,
  ) {
    this.trace = new Trace(target, replay);
  }

  *instruction(into: boolean): Operation<Landing> {
    const now = this.trace.now();
    const previous = yield* this.previous(now);
    const goal = !into && returns(previous) ? yield* this.callOf(now, previous) : previous;
    yield* this.replay.seek(goal.time);
    return stepped(goal === previous && (returns(goal) || calls(goal)), Number.POSITIVE_INFINITY);
  }

  /** To the start of this line if it has begun, and else to the start of the line before. */
  *line(into: boolean, depth: number): Operation<Landing> {
    let tick = this.trace.now();
    if (!tick.info.lineAt(tick.pc)) return yield* this.instruction(into);
    const start = placeOf(tick.info, tick.pc, depth);
    let { path } = start;
    let newFrame = false;
    // The earliest statement seen so far of the line that ran last.
    let goal: { time: number; place: Place } | undefined;
    if (isInlineEntry(start, tick.pc)) {
      // This instruction is also the call, and so part of the caller's line.
      goal = { time: tick.time, place: placeOf(tick.info, tick.pc, callDepth(start) - 1) };
      if (isInlineEntry(goal.place, tick.pc)) return stepped(true, callDepth(start) - 1);
      path = goal.place.path;
    }
    for (;;) {
      let previous = yield* this.previous(tick);
      if (returns(previous)) {
        const caller = placeWithin(tick.info, tick.pc - 1, into ? tick.info.inlineChainAt(tick.pc - 1) : path);
        if (goal && !sameLine(caller, goal.place)) break;
        const enters = (into || isRestOf(previous.info, previous.pc, caller)) && previous.info.lineAt(previous.pc);
        const call = enters ? previous : yield* this.callOf(tick, previous);
        // A step forwards would have come out of the callee and gone on to the end of this line.
        if (call === previous) [goal, newFrame, path] = [undefined, true, placeOf(previous.info, previous.pc, 0).path];
        previous = call;
      } else if (calls(previous)) {
        if (goal) break;
        [newFrame, path] = [true, previous.info.inlineChainAt(previous.pc)];
      }
      tick = previous;
      if (!tick.info.lineAt(tick.pc)) {
        goal ??= { time: tick.time, place: placeOf(tick.info, tick.pc) };
        break;
      }
      const holder = tick.info.functionAt(tick.pc);
      if (holder && tick.pc >= holder.entry && tick.pc < holder.bodyStart) continue;
      const place = statementAt(tick.info, tick.pc, into ? tick.info.inlineChainAt(tick.pc) : path, into);
      if (!place) continue;
      if (goal && !sameLine(place, goal.place)) {
        // An inlined call that begins the goal's line is the true start of that line.
        if (!sameLine(placeOf(tick.info, tick.pc, goal.place.path.length - 1), goal.place) || into) break;
      }
      goal = { time: tick.time, place };
      if (isInlineEntry(place, tick.pc)) break;
    }
    yield* this.replay.seek(goal.time);
    return stepped(newFrame || !sameFunction(goal.place, start), goal.place.path.length - 1);
  }

  /** To the first instruction of the inlined function that is innermost in `place`. */
  *toInlineEntry(place: Place): Operation<void> {
    let tick = this.trace.now();
    while (!isInlineEntry(place, tick.pc)) {
      const previous = yield* this.previous(tick);
      if (calls(previous)) break;
      tick = returns(previous) ? yield* this.callOf(tick, previous) : previous;
    }
    yield* this.replay.seek(tick.time);
  }

  /** When the call that returns to `back` was made. The code around `back.pc` must be loaded in the machine. */
  *findCall(back: Position, before: number): Operation<number | undefined> {
    const { target, replay } = this;
    const sites = callsBefore(target.guest, back.pc);
    if (sites.length === 0) return undefined;
    const found = yield* replay.findLastReport<void>(before, (report) =>
      removeAll(
        sites.map((pc) =>
          target.machine.onExecute(pc, () => target.isAt({ ...back, pc, sp: back.sp - 4 }, 4) && report()),
        ),
      ),
    );
    return found?.time;
  }

  /** When the thread was taken from `back` by a trap, which returns there. */
  *findTrap(back: Position, before: number): Operation<number | undefined> {
    const { target, replay } = this;
    const { machine } = target;
    const found = yield* replay.findLastReport<void>(before + 1, (report) =>
      machine.onTrap(({ kind, errorCode, fromEip, fromCpl }) => {
        const pushed = errorCode === undefined ? 12 : 16;
        const sameThread =
          fromCpl === 3 ? machine.cpu.kernelStackTop() === back.process : target.sp + pushed === back.sp;
        if (sameThread && (fromEip === back.pc || (kind === 'software' && fromEip + INT_BYTES === back.pc))) report();
      }),
    );
    return found && found.time - 1;
  }

  /** The instruction that the thread executed before `tick`. From a handler's start, it is the interrupted one. */
  private *previous(tick: Tick): Operation<Tick> {
    const { target, trace, replay } = this;
    let previous = yield* trace.at(tick.time - 1);
    while (previous.did === 'resume') {
      const interruptedAt = yield* this.findTrap(tick, previous.time);
      if (interruptedAt === undefined) return { ...previous, did: 'iret' };
      previous = yield* trace.at(interruptedAt - 1);
    }
    if (previous.did !== 'halted') return previous;
    const hlt = previous.pc - 1;
    const found = yield* replay.findLastReport<void>(previous.time, (report) => target.machine.onExecute(hlt, report));
    return yield* trace.at(found?.time ?? -1);
  }

  /** The call that `ret` ended by coming to `tick`. A new process returns without a call: then it is `ret` itself. */
  private *callOf(tick: Tick, ret: Tick): Operation<Tick> {
    yield* this.replay.seek(tick.time);
    let time: number | undefined;
    if (ret.did === 'return') time = yield* this.findCall(tick, ret.time);
    else if (flowAt(this.target.guest, tick.pc - INT_BYTES) === 'int') time = yield* this.findTrap(tick, ret.time);
    return time === undefined ? ret : yield* this.trace.at(time);
  }
}
