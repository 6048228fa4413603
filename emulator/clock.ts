// Virtual time. One tick is one retired instruction, one delivery of an interrupt or exception, or one cycle spent
// halted, so each time names exactly one state of the machine. Devices act through timers on this clock and never
// look at the host's.
//
// An engine runs for a slice and only counts a budget down; the time is derived from what is left of it.
import { type Arena, BUDGET } from './memory/arena.js';

/** Keeps the budget well inside a 32-bit integer. */
const MAX_SLICE = 1 << 30;
export const NEVER = Number.POSITIVE_INFINITY;

export interface Timer {
  readonly due: number;
  /** Replaces any earlier setting. The time must lie in the future; NEVER cancels. */
  set(time: number): void;
}

export interface ClockState {
  readonly now: number;
  readonly otherTicks: number;
  readonly due: readonly number[];
}

export class Clock {
  private readonly words: Int32Array;
  private sliceEnd = 0;
  private readonly timers: (Timer & { due: number; fire(): void })[] = [];
  /** Ticks in which no instruction retired. */
  otherTicks = 0;

  constructor(arena: Arena) {
    this.words = arena.words;
  }

  get now(): number {
    return this.sliceEnd - this.words[BUDGET];
  }

  timer(fire: () => void): Timer {
    const timer = {
      due: NEVER,
      fire,
      set: (time: number): void => {
        timer.due = time;
        this.endSliceBy(time);
      },
    };
    this.timers.push(timer);
    return timer;
  }

  /** When the next timer fires, leaving out one. */
  nextDue(except?: Timer): number {
    let next = NEVER;
    for (const timer of this.timers) if (timer.due < next && timer !== except) next = timer.due;
    return next;
  }

  /** Says whether any fired. */
  fireDueTimers(): boolean {
    let fired = false;
    for (const timer of this.timers) {
      if (timer.due > this.now) continue;
      timer.due = NEVER;
      timer.fire();
      fired = true;
    }
    return fired;
  }

  beginSlice(end: number): void {
    const { now } = this;
    this.words[BUDGET] = Math.min(end - now, MAX_SLICE);
    this.sliceEnd = now + this.words[BUDGET];
  }

  endSliceBy(time: number): void {
    if (time >= this.sliceEnd) return;
    this.words[BUDGET] -= this.sliceEnd - time;
    this.sliceEnd = time;
  }

  /** Lets time pass outside any slice. */
  skip(ticks: number): void {
    this.jumpTo(this.now + ticks);
  }

  cancelTimers(): void {
    for (const timer of this.timers) timer.due = NEVER;
  }

  save(): ClockState {
    return { now: this.now, otherTicks: this.otherTicks, due: this.timers.map((timer) => timer.due) };
  }

  restore(state: ClockState): void {
    this.jumpTo(state.now);
    this.otherTicks = state.otherTicks;
    this.timers.forEach((timer, index) => {
      timer.due = state.due[index];
    });
  }

  private jumpTo(time: number): void {
    this.sliceEnd = time;
    this.words[BUDGET] = 0;
  }
}
