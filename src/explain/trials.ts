// Repeats the call in which a violation arose, with or without a patch, and says whether it then goes right.
import type { Machine, MachineStop, Snapshot } from '../../emulator/index.js';
import { lazy } from '../debuginfo/maps.js';
import type { Monitors } from '../monitor/monitors.js';
import { nextLogical, type Transfer } from '../monitor/task.js';
import type { Violation } from '../monitor/violation.js';
import { type Patch, Patcher, TICKS_PER_PATCH } from './patcher.js';
import { isFinal, runUntil } from './recording.js';

/** What the explainer needs of whoever ran the machine. It leaves the machine anywhere. */
export interface Rerunnable {
  monitors: Monitors;
  /** Takes the machine to a time at or after the violation's `since`, as it was in the run that broke the rule. */
  seek(time: number): void;
  /** Undoes what `regress` has done outside the machine, such as changing its disk. */
  restore?(): void;
  /** Asked when the system call is over, for what only the workload can tell, such as its result. */
  isRight?(): boolean;
  /** More work for a patched kernel, run by `run`. Returns the share of it that went right. */
  regress?(run: (until: number) => MachineStop): number;
}

/** A call that takes this much longer than the failing one did is taken to hang. */
const SPARE_TICKS = 5_000_000;
const MAX_REGRESSION_TICKS = 300_000_000;
/** The share for a patch that does no harm to further work which goes right without it too. */
export const HARMLESS = 0.999;
const MAX_TICKS = 12_000_000;
/** What restoring a snapshot and running the monitors cost, in ticks. */
const TICKS_PER_TRIAL = 200_000;
const TICKS_PER_REGRESSION = 100_000_000;
const TICKS_PER_HOLD = 10_000;
const SLICE = 100_000;

export class Trials {
  /** The violation as it is after the call has been shortened. */
  violation: Violation;
  /** The transfer of the latest trial. */
  transfer: Transfer | undefined;
  /** The ticks spent so far. Counting these, not seconds, gives the same tree the same report. */
  spent = 0;
  /** Whether the further work fails without a patch. If not, it cannot tell a repair from any other change. */
  readonly isTelling = lazy(() => this.runFurther(undefined) < 1);
  readonly patcher: Patcher;
  private readonly machine: Machine;
  private readonly monitors: Monitors;
  private readonly harmless: readonly string[];
  private start: Snapshot;
  private holds = 0;

  constructor(
    private readonly subject: Rerunnable,
    violation: Violation,
  ) {
    this.monitors = subject.monitors;
    this.machine = this.monitors.machine;
    this.harmless = this.monitors.harmless;
    this.patcher = new Patcher(this.machine);
    this.violation = violation;
    subject.seek(violation.since);
    this.start = this.machine.save();
    if (violation.transfer) this.shorten(violation.transfer);
  }

  /** Goes to a time in the call as it runs without a patch. */
  seek(time: number): void {
    const { machine, monitors } = this;
    machine.restore(this.start, 'drop');
    monitors.reset();
    monitors.lasting = undefined;
    monitors.harmless = this.harmless;
    if (monitors.watched) monitors.watched.layouts.evidence = this.violation.layout;
    runUntil(machine, time);
  }

  passes(patch: Patch | undefined): boolean {
    const { machine, monitors, patcher, violation } = this;
    this.seek(0);
    patcher.use(patch);
    const [count, holds, start] = [patcher.count, this.holds, monitors.work];
    const isHang = violation.kind === 'hang';
    const work = (): number =>
      (isHang ? monitors.work - start : machine.clock - violation.since) +
      (patcher.count - count) * TICKS_PER_PATCH +
      (this.holds - holds) * TICKS_PER_HOLD;
    const isOver = this.whenOver();
    const limit = Math.min(MAX_TICKS, SPARE_TICKS + (isHang ? 0 : violation.time - violation.since));
    const until = (): number => Math.min(violation.since + limit, machine.clock + SLICE);
    const hasCrashed = (): boolean =>
      machine.cpu.cpl === 0 && !monitors.kernel.info.hasCode(machine.cpu.register('eip'));
    while (!isOver.yes && !this.complaint && !hasCrashed() && work() < limit && !isFinal(patcher.run(until()).kind));
    isOver.remove();
    patcher.use(undefined);
    // Most of a long call is balloc's scan, which runs several times faster than other code.
    this.spent += work() - Math.max(0, machine.clock - violation.since - 100_000) * 0.6 + TICKS_PER_TRIAL;
    if (!isOver.yes || this.complaint) return false;
    if (violation.transfer)
      return this.transfer?.result !== undefined && this.transfer.result > 0 && this.isWhole(this.transfer);
    const { address, expected } = violation.value ?? {};
    const isSet =
      address === undefined ||
      expected === undefined ||
      this.transfer !== undefined ||
      ((monitors.watched?.fs.word(address) ?? 0) - expected) % 65_536 === 0;
    return isSet && (this.subject.isRight?.() ?? true);
  }

  /** The share of the further work that goes right with this patch. */
  regress(patch: Patch): number {
    const share = this.runFurther(patch);
    return this.isTelling() ? share : Math.min(share, HARMLESS);
  }

  private runFurther(patch: Patch | undefined): number {
    const { subject, patcher, monitors } = this;
    if (!subject.regress) return 1;
    this.seek(0);
    patcher.use(patch);
    const [count, instructions] = [patcher.count, this.machine.translatedInstructions];
    const work = (): number =>
      this.machine.translatedInstructions - instructions + (patcher.count - count) * TICKS_PER_PATCH;
    const share = subject.regress((until) => (work() > MAX_REGRESSION_TICKS ? { kind: 'frozen' } : patcher.run(until)));
    subject.restore?.();
    patcher.use(undefined);
    monitors.reset();
    this.spent += work() + share * TICKS_PER_REGRESSION;
    return share;
  }

  private get complaint(): Violation | undefined {
    const { violation, lasting, suspect } = this.monitors;
    return violation ?? lasting ?? suspect;
  }

  /** A write that stops before the block at fault has not gone right. */
  private isWhole(transfer: Transfer): boolean {
    const { transfer: failed = transfer, logical, layout } = this.violation;
    const last = Math.floor((failed.offset + failed.length - 1) / layout.layout.blockSize);
    // Nor has one that goes on past its last block, and so gives an early table its use.
    if (nextLogical(transfer) > Math.max(last + 1, nextLogical(failed))) return false;
    // What shows only as a write ends may be the fault of any of its blocks.
    const isAtEnd = failed.result !== undefined && failed !== transfer;
    if (isAtEnd && nextLogical(transfer) < Math.min(last + 1, nextLogical(failed))) return false;
    // One that failed on its way to a block must now get there.
    const isOnItsWay = failed.direction === 'write' && failed.result === undefined;
    const reached = Math.max(failed.firstLogical, nextLogical(failed) - (isOnItsWay ? 0 : 1));
    return nextLogical(transfer) > Math.min(last, logical ?? reached);
  }

  /** A read is over when it returns, a write with its operation, and anything else with the system call. */
  private whenOver(): { yes: boolean; remove(): void } {
    const { machine, monitors, violation } = this;
    const direction = violation.transfer?.direction;
    const end = (id: number): void => {
      if (id !== violation.task) return;
      state.yes = true;
      machine.requestStop();
    };
    this.transfer = undefined;
    const removers = [
      machine.onTrap(({ kind, fromCpl }) => kind === 'software' && fromCpl === 3 && end(machine.cpu.kernelStackTop())),
      monitors.listen({
        release: () => void this.holds++,
        startTransfer: ({ id }, transfer) => {
          if (id === violation.task) this.transfer ??= transfer;
        },
        endTransfer: ({ id }) => direction === 'read' && end(id),
        endOperation: ({ id }) => direction === 'write' && end(id),
      }),
    ];
    const state = { yes: false, remove: () => removers.forEach((remove) => void remove()) };
    return state;
  }

  /** Cuts a transfer down to the block at fault, or else to end with it, provided that it then fails in the same way. */
  private shorten(transfer: Transfer): void {
    const { machine, violation } = this;
    const { offset, length, memory, lengthAt, firstLogical } = transfer;
    const blockSize = violation.layout.layout.blockSize;
    const logical = violation.logical ?? nextLogical(transfer);
    const end = Math.min(offset + length, (logical + 1) * blockSize);
    const from = Math.max(offset, logical * blockSize);
    const whole = this.start;
    const physical = machine.translate(lengthAt - 8);
    const cuts = [...(from < end && from <= transfer.before.size && logical > firstLogical ? [from] : []), offset];
    for (const start of physical === undefined ? [] : cuts) {
      if (start === offset && end === offset + length) return;
      const bytes = new Uint8Array(Uint32Array.of(memory + start - offset, start, end - start).buffer);
      machine.input({ kind: 'memory', physical: physical ?? 0, bytes });
      this.start = machine.save();
      this.passes(undefined);
      const { complaint } = this;
      if (complaint?.title === violation.title) {
        this.violation = complaint;
        return;
      }
      this.start = whole;
      machine.restore(whole, 'drop');
    }
  }
}
