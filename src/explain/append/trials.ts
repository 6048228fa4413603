// Repeats a failing call of iappend with a patch, and says whether it then goes right.
import type { MachineStop } from '../../../emulator/index.js';
import type { Effects } from '../../debuginfo/code/effects.js';
import type { AppendFailure, AppendRunner, Position, Workload } from '../../monitor/append/runner.js';
import type { KernelCode } from '../../monitor/kernel-code.js';
import { type Patch, Patcher, TICKS_PER_PATCH } from '../patcher.js';

/** What restoring a snapshot and applying the rules cost, in ticks. */
const TICKS_PER_TRIAL = 100_000;
/** A patched call that takes more than this for each block, or is patched more often, is taken to hang. */
const TICKS_PER_BLOCK = 60_000;
const PATCHES_PER_BLOCK = 60;
const BLOCKS_IN_CALL_BEFORE = 8;
const PATCHES_IN_FURTHER_WORK = 40_000;
/** How many calls after the failing one have to go right too. */
const LATER_CALLS = 8;
const FIRST_CALLS_OF_MAIN = 40;

export class AppendTrials {
  spent = 0;
  private readonly patcher: Patcher;
  private readonly twinPatcher: Patcher;

  /** `further` is what a repair has to get right too. */
  constructor(
    private readonly runner: AppendRunner,
    private readonly code: KernelCode,
    private readonly failure: AppendFailure,
    private readonly further: Workload[],
  ) {
    this.patcher = new Patcher(runner.machine);
    this.twinPatcher = new Patcher(runner.machine);
  }

  close(): void {
    this.patcher.close();
    this.twinPatcher.close();
  }

  passes(patch: Patch | undefined): boolean {
    const { positions, call } = this.failure;
    const blocks = Math.ceil(call.length / this.runner.format.layout.blockSize) + BLOCKS_IN_CALL_BEFORE;
    return this.share(patch, positions[0], positions.length, PATCHES_PER_BLOCK * blocks) === 1;
  }

  /** The share of the further work that goes right with this patch. */
  regress(patch: Patch): number {
    const { runner, further } = this;
    const { positions } = this.failure;
    const { workload } = positions[0];
    const work: [Position, number][] = [
      [positions[0], positions.length + LATER_CALLS],
      [runner.start(workload), workload.script ? 1 : FIRST_CALLS_OF_MAIN],
      ...further.map((one): [Position, number] => [runner.start(one), one.script?.steps.length ?? 0]),
    ];
    for (const [index, [from, calls]] of work.entries()) {
      const share = this.share(patch, from, calls, PATCHES_IN_FURTHER_WORK);
      if (share < 1) return (index + share) / work.length;
    }
    return 1;
  }

  /** A macro that uses its argument twice has two instructions for one operator. */
  private twinOf({ effects, change, time }: Patch): Patch | undefined {
    const { code } = this;
    if (change.kind !== 'result' || change.register === undefined || time !== undefined) return undefined;
    const shape = ({ address, mnemonic, immediate, load }: Effects): string => {
      const row = code.info.lines.rowAt(address);
      return `${row?.line} ${row?.column} ${mnemonic} ${immediate} ${load?.offset}`;
    };
    const twin = code
      .instructionsOf(code.entryOf(effects.address) ?? 0)
      .find(
        (other) =>
          other.address !== effects.address && other.writes[0] === effects.writes[0] && shape(other) === shape(effects),
      );
    return twin && { effects: twin, change };
  }

  private share(patch: Patch | undefined, from: Position, calls: number, maxPatches: number): number {
    const { runner, patcher, twinPatcher } = this;
    const { machine, advance, ticksPerBlock } = runner;
    patcher.use(patch);
    twinPatcher.use(patch && this.twinOf(patch));
    const before = patcher.count + twinPatcher.count;
    const patches = (): number => patcher.count + twinPatcher.count - before;
    runner.ticksPerBlock = TICKS_PER_BLOCK;
    runner.advance = (until): MachineStop => {
      if (patches() > maxPatches) return { kind: 'frozen' };
      const { clock } = machine;
      // With no time to run, a patcher only makes the change that is due.
      const stop = twinPatcher.patch && twinPatcher.run(clock);
      return stop && machine.clock > clock ? stop : patcher.run(until);
    };
    try {
      return runner.tryCalls(from, calls);
    } finally {
      Object.assign(runner, { advance, ticksPerBlock });
      this.spent += TICKS_PER_TRIAL + machine.clock - from.snapshot.clock + patches() * TICKS_PER_PATCH;
    }
  }
}
