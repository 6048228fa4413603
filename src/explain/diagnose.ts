// What went wrong in a user's own run. The machine is deterministic, so a second one repeats the run under the monitors
// and takes the explainer's experiments. The first machine is left alone, and pays nothing until it has gone wrong.
import { Machine, type MachineOptions, type MachineStop, type Snapshot } from '../../emulator/index.js';
import { Checkpoints } from '../debugger/history/checkpoints.js';
import type { SourceLine } from '../debuginfo/debug-info.js';
import type { DebugInfo } from '../debuginfo/index.js';
import { describeBreakdown, MAX_QUIET_TICKS } from '../monitor/breakdowns.js';
import { Monitors } from '../monitor/monitors.js';
import type { Violation, ViolationKind } from '../monitor/violation.js';
import { KERNEL_STACK_BYTES } from '../probes/kernel/kernel.js';
import { carryOn } from './carry-on.js';
import type { Chained } from './chain-text.js';
import { explain } from './explain.js';
import { isFinal, runUntil } from './recording.js';

export interface Diagnosis extends Chained {
  kind: ViolationKind;
  title: string;
  message: string;
  evidence: string[];
}

/** Yields the share of the work that is done, from 0 to 1. */
export type Diagnosing = Generator<number, Diagnosis | undefined, void>;

/** The rest of the progress bar stands for the explainer's experiments, of which there are about this many. */
const REPLAY_SHARE = 0.4;
const USUAL_TRIALS = 1500;
const SLICE_TICKS = 2_000_000;
const SLICES_PER_CHECKPOINT = 16;
const CHECKPOINT_BYTES = 128 * 2 ** 20;
/** No image can make a kernel break these rules. */
const KERNEL_ONLY: ViolationKind[] = ['buffer-not-released', 'buffer-not-held', 'inode-not-saved'];
const EITHER_SIDE =
  'The kernel and the disk image disagree about where a file lies, and either may be wrong. ' +
  '"inodescope check" says which side is at fault.';

/** The explainer resets the monitors before each experiment, which is the one moment at which it can be ended. */
class CountingMonitors extends Monitors {
  onReset: () => void = () => {};

  override reset(): void {
    super.reset();
    this.onReset();
  }
}

export class SecondRun {
  private readonly machine: Machine;
  private readonly monitors: CountingMonitors;
  private readonly checkpoints = new Checkpoints(CHECKPOINT_BYTES);
  /** How many of the first machine's inputs this one has had. */
  private given = 0;

  /** `end` is the first machine as it is now, with all its input. `goesOn` is asked between experiments. */
  constructor(
    options: MachineOptions,
    private readonly info: DebugInfo,
    private readonly end: Snapshot,
    private readonly goesOn: (progress: number) => boolean,
  ) {
    this.machine = new Machine(options);
    this.monitors = new CountingMonitors(this.machine, info);
    this.machine.onReset(() => this.monitors.reset());
    this.checkpoints.add({ snapshot: this.machine.save(), observations: undefined });
  }

  /** The first rule that the run breaks. `isAsleep`: it has ended with every process asleep for good. */
  *firstFault(isAsleep: boolean): Diagnosing {
    const { machine, monitors, end } = this;
    let quiet = 0;
    const noteProgress = (): void => {
      quiet = 0;
    };
    const removers = [machine.onDisk(noteProgress), machine.onTrap(({ fromCpl }) => fromCpl === 3 && noteProgress())];
    let stop: MachineStop = { kind: 'time' };
    for (let slice = 1; machine.clock < end.clock && !monitors.violation && !isFinal(stop.kind); slice++) {
      const { work } = monitors;
      stop = this.run(Math.min(end.clock, machine.clock + SLICE_TICKS));
      quiet += monitors.work - work;
      if (quiet > MAX_QUIET_TICKS && monitors.stuckTask.transfer && !machine.cpu.halted && this.isInStuckTask()) {
        monitors.report(monitors.stuckTask, describeBreakdown(monitors, 'endless'));
      }
      if (slice % SLICES_PER_CHECKPOINT === 0)
        this.checkpoints.add({ snapshot: machine.save(), observations: undefined });
      yield (REPLAY_SHARE * machine.clock) / end.clock;
    }
    for (const remove of removers) remove();
    // The instruction at which the first machine stands has not run here yet, and may be the first of `panic`.
    if (!monitors.violation && !isFinal(stop.kind) && !isAsleep) stop = this.run(machine.clock + 1);
    const breakdown = isFinal(stop.kind) ? stop : isAsleep ? 'asleep' : undefined;
    const isBlameless = stop.kind === 'power-off' || (stop.kind === 'unsupported' && !monitors.lasting);
    if (breakdown && !isBlameless) monitors.report(monitors.stuckTask, describeBreakdown(monitors, breakdown));
    return monitors.violation && this.explain(monitors.violation);
  }

  /** For a violation that the first machine's monitors have found. `start` is a state of it from before that call. */
  *explainCaught(violation: Violation, start: Snapshot | undefined): Diagnosing {
    const { machine } = this;
    if (start) this.restore(start);
    const from = machine.clock;
    while (machine.clock < violation.since - 1) {
      this.monitors.reset();
      if (isFinal(this.run(Math.min(violation.since - 1, machine.clock + SLICE_TICKS)).kind)) break;
      yield (REPLAY_SHARE * (machine.clock - from)) / (violation.since - from);
    }
    if (!this.checkpoints.has(machine.clock))
      this.checkpoints.add({ snapshot: machine.save(), observations: undefined });
    return this.explain(violation);
  }

  private isInStuckTask(): boolean {
    const { cpu } = this.machine;
    const below = this.monitors.stuckTask.id - cpu.register('esp');
    return cpu.cpl === 0 && below > 0 && below < KERNEL_STACK_BYTES;
  }

  /** Runs towards a time, with the input that the first machine had on the way. */
  private run(until: number): MachineStop {
    const { machine, monitors } = this;
    const { entries, applied } = this.end.journal;
    for (; this.given < applied && entries[this.given].time <= machine.clock; this.given++) {
      const { input } = entries[this.given];
      machine.input(input);
      if (input.kind === 'power-cycle') monitors.reset();
    }
    return machine.run(this.given < applied ? Math.min(until, entries[this.given].time) : until);
  }

  private restore(snapshot: Snapshot): void {
    this.machine.restore(snapshot, 'drop');
    this.given = snapshot.journal.applied;
  }

  private explain(violation: Violation): Diagnosis {
    const { machine, monitors, info } = this;
    if (mayBeImage(violation) || violation.kind === 'disk-full') return unexplained(violation);
    const seek = (time: number): void => {
      this.restore(this.checkpoints.at(time).snapshot);
      runUntil(machine, time, (until) => this.run(until));
      monitors.reset();
    };
    seek(violation.since);
    const start = machine.save();
    let trials = 0;
    monitors.onReset = () => {
      const share = 1 - Math.exp(-++trials / USUAL_TRIALS);
      if (!this.goesOn(REPLAY_SHARE + (1 - REPLAY_SHARE) * share)) throw new Error('The explanation was interrupted.');
    };
    const regress = (run: (until: number) => MachineStop): number => {
      // The explainer may have cut the call down, which the program that made it would notice.
      machine.restore(start, 'drop');
      monitors.reset();
      return carryOn(monitors, run);
    };
    const { cause, chain, wording } = explain({ monitors, seek, regress }, violation);
    const quote = ({ file, line, function: name }: SourceLine): SourceLine & { source?: string } => ({
      ...{ file, line, function: name },
      source: info.source(file)?.lines[line - 1]?.trim(),
    });
    const quoted = chain.map((row) => ({ ...row, ...quote(row) }));
    return { ...unexplained(violation), ...wording, place: cause && quote(cause), chain: quoted };
  }
}

/** Until the kernel has built a tree itself, a read that goes astray may as well be the image's fault. */
function mayBeImage({ kind, transfer, layout }: Violation): boolean {
  const hasBuiltTree = layout.mappings.some(({ slots }) => slots.length > 0);
  return kind === 'mkfs-disagrees' || (transfer?.direction === 'read' && !hasBuiltTree && !KERNEL_ONLY.includes(kind));
}

/** A violation without a line. */
export function unexplained(violation: Violation): Diagnosis {
  const { kind, title, message, evidence = [] } = violation;
  return {
    kind,
    title,
    message: mayBeImage(violation) ? `${message} ${EITHER_SIDE}` : message,
    evidence,
    chain: [],
  };
}
