// The machine's past. The machine is deterministic and replays its own inputs, so any earlier moment is a checkpoint
// plus a replay. All running goes through `run`, which keeps the checkpoints and the profile's samples in step with it.
import type { Input, Machine, MachineStop } from '../../../emulator/index.js';
import type { Probes } from '../../probes/index.js';
import type { Timeline } from '../types.js';
import { type Checkpoint, Checkpoints } from './checkpoints.js';

/** The shortest slice is about 10 ms of the interpreter's work. Slices grow while they take less than QUICK_SLICE_MS. */
const SLICE_TICKS = { least: 200_000, most: 1_600_000 };
const QUICK_SLICE_MS = 2;
/** Checkpoints are spaced by the host's running time, not by ticks, since that is what a replay costs the user. */
const CHECKPOINT_EVERY_MS = 25;
const DEFAULT_BUDGET_BYTES = 384 * 2 ** 20;

export class History {
  /** The earliest time that can be reached. */
  start: number;
  /** The furthest time reached. */
  end: number;
  readonly marks = new Map<string, number>();
  /** Undefined when history is switched off. */
  checkpoints?: Checkpoints;
  crashes: number[] = [];
  /** The times at which input has started a new future, in the order in which that happened. */
  readonly branches: number[] = [];
  /** Called when the machine has jumped to another time. */
  onJump: () => void = () => {};
  private unsavedMs = 0;
  private sliceTicks = SLICE_TICKS.least;

  constructor(
    private readonly machine: Machine,
    private readonly probes: Probes,
    private readonly budgetBytes = DEFAULT_BUDGET_BYTES,
  ) {
    this.start = this.end = machine.clock;
  }

  /** Switching it off forgets the past; switching it on again records from the present. */
  setEnabled(on: boolean): void {
    if (on === (this.checkpoints !== undefined)) return;
    this.checkpoints = on ? new Checkpoints(this.budgetBytes) : undefined;
    this.start = this.machine.clock;
    this.checkpoint();
  }

  get inPast(): boolean {
    return this.machine.clock < this.end;
  }

  /** Runs one slice, which ends at `until` or sooner. */
  run(until: number): MachineStop {
    const { machine, probes } = this;
    if (this.unsavedMs >= CHECKPOINT_EVERY_MS) this.checkpoint();
    const sampleAt = probes.nextSampleAt();
    const startedAt = performance.now();
    const stop = machine.run(Math.min(until, sampleAt, machine.clock + this.sliceTicks));
    const tookMs = performance.now() - startedAt;
    this.unsavedMs += tookMs;
    const isQuick = stop.kind === 'time' && tookMs < QUICK_SLICE_MS;
    this.sliceTicks = isQuick ? Math.min(2 * this.sliceTicks, SLICE_TICKS.most) : SLICE_TICKS.least;
    if (machine.clock === sampleAt) probes.sample();
    this.end = Math.max(this.end, machine.clock);
    return stop;
  }

  checkpoint(): void {
    this.unsavedMs = 0;
    if (!this.checkpoints || this.checkpoints.has(this.machine.clock)) return;
    this.checkpoints.add({ snapshot: this.machine.save(), observations: this.probes.save() });
  }

  /** Keeps a checkpoint of the present until the next call, so that an interrupted search returns to it at once. */
  pinPresent(): void {
    this.checkpoint();
    if (this.checkpoints) this.checkpoints.pinned = this.machine.clock;
  }

  /** The time of the latest checkpoint that is not after `time`. */
  checkpointTime(time: number): number {
    return this.checkpoints?.at(time).snapshot.clock ?? this.start;
  }

  /** Puts the machine at `checkpointTime(time)`. */
  rewind(time: number): void {
    if (!this.checkpoints) throw new Error('History is off.');
    // The end keeps a checkpoint: it makes the way back there free, and tells the timeline what lies ahead.
    if (!this.inPast) this.checkpoint();
    this.restore(this.checkpoints.at(time));
  }

  /** Returns a function that puts the machine back here, however it has been run meanwhile. */
  savePresent(): () => void {
    const present = { snapshot: this.machine.save(), observations: this.probes.save() };
    return () => this.restore(present);
  }

  private restore({ snapshot, observations }: Checkpoint): void {
    this.machine.restore(snapshot);
    this.probes.restore(observations);
    this.unsavedMs = 0;
    this.onJump();
  }

  /** Changes the guest from outside. In the past, that drops the recorded future, and this returns true. */
  input(input: Input): boolean {
    const now = this.machine.clock;
    const droppedFuture = this.inPast;
    // First, so that an input which the machine refuses costs no future.
    this.machine.input(input);
    if (droppedFuture) {
      this.end = now;
      this.branches.push(now);
      this.checkpoints?.dropAfter(now);
      this.crashes = this.crashes.filter((time) => time <= now);
      for (const [name, time] of this.marks) if (time > now) this.marks.delete(name);
    }
    if (input.kind === 'power-cycle') this.crashes.push(now);
    return droppedFuture;
  }

  timeline(): Timeline {
    const events = this.probes.timeline(this.inPast ? this.checkpoints?.last.observations : undefined);
    const marks = [...this.marks].map(([name, time]) => ({ name, time })).sort((a, b) => a.time - b.time);
    return { events, crashes: [...this.crashes], marks };
  }
}
