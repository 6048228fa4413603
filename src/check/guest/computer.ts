// The machine under test, with its monitors and a past that can branch: it can go back to a mark, and reboot on any
// state of its disk. Every input is kept in a trail, so that a debugger can take the same way to any moment.
import {
  type BootImage,
  type DiskRequest,
  type Input,
  Machine,
  type MachineStop,
  type SectorSource,
  type Snapshot,
} from '../../../emulator/index.js';
import type { DebugInfo } from '../../debuginfo/index.js';
import { isFinal } from '../../explain/recording.js';
import { type Breakdown, describeBreakdown, MAX_QUIET_TICKS } from '../../monitor/breakdowns.js';
import { Monitors } from '../../monitor/monitors.js';
import { Task } from '../../monitor/task.js';
import type { Violation, ViolationReport } from '../../monitor/violation.js';

/** A built tree. */
export interface Subject {
  boot: BootImage;
  kernel: DebugInfo;
  disk: SectorSource;
  /** Where the files lie that mkfs was given. */
  folder?: string;
}

/** Inputs, the latest first. Times are those of a machine that really lived through all the reboots. */
export interface Trail {
  time: number;
  input: Input;
  earlier: Trail | undefined;
}

export interface Moment {
  time: number;
  trail: Trail | undefined;
}

/** The sectors that differ from the tree's own image. */
export type Sectors = ReadonlyMap<number, Uint8Array>;

export interface ComputerMark {
  snapshot: Snapshot;
  sectors: Sectors;
  /** What to add to the machine's clock, which starts over at each reboot. */
  epoch: number;
  trail: Trail | undefined;
}

/** One run of the guest without any input: a boot, or a system call. */
export interface Run {
  start: ComputerMark;
  /** What the workload was doing, such as "write of 512 bytes at offset 0". */
  description?: string;
  /** Whether the call has had the result that the workload wanted. */
  isRight?(): boolean;
}

/** A broken rule, with the run in which it arose. It ends a workload. */
export class Failure extends Error {
  constructor(
    readonly violation: Violation,
    readonly run: Run,
  ) {
    super(violation.title);
  }
}

/** The guest needs something that the emulator lacks. That is no fault of the tree's. */
export class Unsupported extends Error {}

const SLICE = 4_000_000;
const MAX_TICKS = 1_500_000_000;

export class Computer {
  readonly machine: Machine;
  readonly monitors: Monitors;
  onWrite: (request: DiskRequest) => void = () => {};
  /** Runs the machine. An experiment puts its own function here. */
  advance = (until: number): MachineStop => this.machine.run(until);
  /** The present run, or the latest. */
  run: Run;

  private sectors: Sectors = new Map();
  private epoch = 0;
  private trail: Trail | undefined;
  /** The last state that cannot depend on the disk. A reboot resumes here, and so skips clearing all of RAM. */
  private beforeDisk: Snapshot;
  /** The run in which the monitors' lasting suspect arose. */
  private suspectRun: Run | undefined;
  private arrives: (() => boolean) | undefined;
  private event: 'arrived' | 'first read' | undefined;
  private requests = 0;

  constructor({ boot, kernel, disk }: Subject, maxOpBlocks: number | undefined) {
    const read = (sector: number): Uint8Array => this.sectors.get(sector) ?? disk.read(sector);
    const machine = new Machine({ kernel: boot, disk: { sectorCount: disk.sectorCount, read } });
    this.machine = machine;
    this.monitors = new Monitors(machine, kernel, maxOpBlocks);
    this.run = { start: this.mark() };
    this.beforeDisk = this.run.start.snapshot;

    machine.onTrap(({ kind, fromCpl }) => {
      if (kind === 'software' && fromCpl === 3 && this.arrives?.()) this.stopFor('arrived');
    });
    machine.onDisk((request) => {
      this.requests++;
      if (this.arrives && request.direction === 'write') this.onWrite(request);
    });
    const removers = kernel.functionEntries('bread').map((address) =>
      machine.onExecute(address, () => {
        for (const remove of removers) remove();
        if (this.requests === 0) this.stopFor('first read');
      }),
    );
  }

  input(input: Input): void {
    this.machine.input(input);
    this.trail = { time: this.epoch + this.machine.clock, input, earlier: this.trail };
  }

  /** `clock` is a time in the present run. */
  moment(clock = this.machine.clock): Moment {
    return { time: this.epoch + clock, trail: this.trail };
  }

  /**
   * Runs up to a system call that `arrives` accepts, and throws a Failure if a rule is broken on the way. The guest may
   * sleep through `patience` ticks of its timer.
   */
  runToCall(arrives: () => boolean, patience: number, about: Omit<Run, 'start'> = {}): void {
    const { monitors } = this;
    const { lasting } = monitors;
    this.run = { ...about, start: this.mark() };
    this.arrives = arrives;
    try {
      const breakdown = this.runOn(patience);
      const report = breakdown && describeBreakdown(monitors, breakdown);
      if (typeof breakdown === 'object' && breakdown.kind === 'unsupported' && !monitors.lasting)
        throw new Unsupported(report?.message);
      if (report) monitors.report(monitors.stuckTask, report);
    } finally {
      this.arrives = undefined;
      if (monitors.lasting !== lasting) this.suspectRun = this.run;
    }
    this.throwViolation();
  }

  /** For a rule that only the workload can judge, of the run that has just ended. */
  fail(report: Omit<ViolationReport, 'certainty'>): never {
    const task = new Task(this.machine.cpu.kernelStackTop(), this.run.start.snapshot.clock);
    this.monitors.report(task, { ...report, certainty: 'error' });
    this.throwViolation();
    throw new Error('an error was not reported');
  }

  mark(): ComputerMark {
    return { snapshot: this.machine.save(), sectors: this.sectors, epoch: this.epoch, trail: this.trail };
  }

  rewind({ snapshot, sectors, epoch, trail }: ComputerMark): void {
    this.sectors = sectors;
    this.epoch = epoch;
    this.trail = trail;
    this.machine.restore(snapshot, 'drop');
    this.monitors.reset();
  }

  diskContents(): Map<number, Uint8Array> {
    const { disk } = this.machine;
    const contents = new Map(this.sectors);
    for (const sector of disk.writtenSectors()) contents.set(sector, disk.read(sector));
    return contents;
  }

  /** As if the power had been cut at a moment at which the disk held `sectors`. */
  reboot({ time, trail }: Moment = this.moment(), sectors: Sectors = this.diskContents()): void {
    const cut: Trail = { time, input: { kind: 'power-cycle' }, earlier: trail };
    this.rewind({ snapshot: this.beforeDisk, sectors, epoch: time, trail: cut });
  }

  /** Goes back to the first boot, just before the kernel reads its disk. */
  startOver(): void {
    this.rewind({ snapshot: this.beforeDisk, sectors: new Map(), epoch: 0, trail: undefined });
  }

  private throwViolation(): void {
    const { violation, lasting } = this.monitors;
    if (!violation) return;
    const isEarlier = lasting?.time === violation.time && lasting.title === violation.title;
    this.monitors.lasting = undefined;
    throw new Failure(violation, (isEarlier && this.suspectRun) || this.run);
  }

  private stopFor(event: Computer['event']): void {
    if (!this.arrives) return;
    this.event = event;
    this.machine.requestStop();
  }

  private takeEvent(): Computer['event'] {
    const { event } = this;
    this.event = undefined;
    return event;
  }

  private runOn(patience: number): Breakdown | undefined {
    const { machine } = this;
    let [worked, quiet, waits, wasIdle] = [0, 0, 0, false];
    for (;;) {
      const [from, requests, work] = [machine.clock, this.requests, this.monitors.work];
      const stop = this.advance(wasIdle ? from + 4 * SLICE : from + SLICE);
      const event = this.takeEvent();
      if (event === 'arrived' || this.monitors.violation) return undefined;
      if (event === 'first read') {
        this.run.start = this.mark();
        this.beforeDisk = this.run.start.snapshot;
      }
      if (isFinal(stop.kind)) return stop;
      const slept = wasIdle ? machine.clock - from : 0;
      worked += machine.clock - from - slept;
      quiet = this.requests === requests ? quiet + this.monitors.work - work - slept : 0;
      wasIdle = stop.kind === 'idle';
      if (wasIdle && ++waits > patience) return 'asleep';
      if (quiet > MAX_QUIET_TICKS || worked > MAX_TICKS) return 'endless';
    }
  }
}
