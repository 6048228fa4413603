// From a call of iappend that has broken a rule to the line that caused it. It is the kernel's method with less to
// guess, since the program is compiled without optimisation: record the call, slice it, and try changes to its steps.
import type { AppendFailure, AppendRunner, Position, Workload } from '../../monitor/append/runner.js';
import { KernelCode } from '../../monitor/kernel-code.js';
import { Kernel } from '../../probes/kernel/kernel.js';
import { Attribution } from '../attribution.js';
import { type ChainRow, distinctRows, MAX_CHAIN_ROWS, MAY_LACK, Notes, RowWriter } from '../chain.js';
import type { Contrast } from '../contrast.js';
import { deadEndRow } from '../dead-end.js';
import { runExperiments, type Success } from '../experiments.js';
import { Recording, runUntil } from '../recording.js';
import { Slicer } from '../slice.js';
import { StatementTrace } from '../statements.js';
import { isCopy, type Step } from '../step.js';
import { originsOf } from '../supporting-rows.js';
import { type Omission, Omissions } from './omission.js';
import { AppendTrials } from './trials.js';

export interface AppendCase {
  runner: AppendRunner;
  failure: AppendFailure;
  /** The work that a repair has to get right too. */
  further: Workload[];
  contrast: Contrast;
}

interface Explanation {
  cause?: ChainRow;
  chain: ChainRow[];
}

const ROWS_WITH_CAUSE = 4;
/** What these do is no part of any value's story. */
const PRINTERS = ['printf', 'fprintf', 'puts', 'perror', '__assert_fail'];

/** It never throws: a violation that cannot be explained is still worth reporting. The machine is left anywhere. */
export function explainAppend(subject: AppendCase): Explanation {
  try {
    return new AppendExplainer(subject).run();
  } catch {
    return { chain: [] };
  }
}

class AppendExplainer {
  private readonly code: KernelCode;
  /** The entries of the functions that main uses too, such as those for blocks and byte order. They are seldom at fault. */
  private readonly shared: Set<number>;
  /** The steps of the program's own code in the failing call and the one before, the latest first. */
  private readonly steps: Step[];
  private readonly recording: Recording;
  private readonly rows: RowWriter;

  constructor(private readonly subject: AppendCase) {
    const { runner, failure } = subject;
    const { machine, info, entry } = runner;
    this.code = new KernelCode(info);
    this.shared = this.code.reachable(this.code.entries('main'), (callee) => callee === entry);
    const recordings = failure.positions.map((position) => this.record(position));
    this.recording = recordings[recordings.length - 1];
    this.steps = recordings
      .flatMap(({ steps }) => steps.filter(({ effects }) => info.lineAt(effects.address)))
      .reverse();
    const attribution = new Attribution(info, this.recording.trace);
    const seek = (time: number): void => {
      runner.seek(failure.positions.findLast(({ snapshot }) => snapshot.clock <= time) ?? failure.positions[0]);
      runUntil(machine, time);
    };
    this.rows = new RowWriter(this.recording, attribution, new Notes(new Kernel(machine, info), attribution, seek));
  }

  run(): Explanation {
    const { rows, steps, isMapping } = this;
    const { runner, failure } = this.subject;
    const deadEnd = deadEndRow(runner.info, rows, 'iappend');
    if (deadEnd) return { cause: deadEnd, chain: [deadEnd] };
    const omissions = new Omissions(this.recording, isMapping, runner.imageCalls, runner.format.layout.blockSize);
    const { seen, omission } = omissions.find(failure.violation.word);
    const slice = [...(seen ? new Slicer(runner.info).slice(seen).keys() : [])].filter(isMapping);

    const successes = this.experiment([...new Set([...slice, ...steps.filter(isMapping)])]);
    if (!omission && successes[0]?.generality !== 1) {
      const [inShared] = this.experiment(steps.filter((step) => !isMapping(step)));
      if (inShared?.generality === 1) successes.unshift(inShared);
    }
    const repairs = successes.filter(({ generality }) => generality === 1);
    const helping = distinctRows((repairs.length > 0 ? repairs : successes).map((success) => rows.ofSuccess(success)));
    const cause = repairs.length > 0 ? helping[0] : this.withoutRepair(successes, omission);

    const seenRow = rows.of(seen);
    // The first to run is iappend itself. Functions in other files were given to its author.
    const headers = distinctRows(steps.filter(isMapping).map((step) => this.headerOf(step, MAY_LACK))).reverse();
    const sources = [...originsOf(seen).filter(isMapping), ...slice].filter((step) => !isCopy(step));
    const chain = distinctRows([
      cause,
      ...helping.slice(0, 2),
      // A row that is only `isSeen` is shown last, but the line that copies wrong bytes is the first to look at.
      seenRow && (cause || failure.violation.kind !== 'wrong-data' ? { ...seenRow, isSeen: true } : seenRow),
      ...(cause ? [] : headers.filter(({ file }) => file === headers.at(-1)?.file).slice(0, 3)),
      ...sources.slice(0, 4 * MAX_CHAIN_ROWS).map((step) => rows.of(step)),
    ]);
    return { cause, chain: chain.slice(0, cause ? ROWS_WITH_CAUSE : MAX_CHAIN_ROWS) };
  }

  /** A line is still singled out if it alone computes a value whose replacement helps, or if no other has any success. */
  private withoutRepair(successes: Success[], omission: Omission | undefined): ChainRow | undefined {
    const { rows } = this;
    const computes = (step: Step): boolean => step.callee === undefined && !isCopy(step) && step.inputs.length > 0;
    const isComputed = ({ step, change }: Success): boolean =>
      change.kind === 'result' &&
      [step, ...step.inputs].some(
        (one) => computes(one) && rows.attribution.keyOf(one) === rows.attribution.keyOf(step),
      );
    const onlyLine = (some: Success[]): ChainRow | undefined => {
      const lines = distinctRows(some.map((success) => rows.ofSuccess(success)));
      return lines.length === 1 ? lines[0] : undefined;
    };
    const omitted = omission && this.rowOf(omission);
    if (omission && !omission.isWeak) return omitted;
    return onlyLine(successes.filter(isComputed)) ?? omitted ?? onlyLine(successes);
  }

  /** Whether a step belongs to iappend, or to a function of the program's that only iappend uses. */
  private readonly isMapping = ({ effects: { address } }: Step): boolean =>
    this.code.info.lineAt(address) !== undefined && !this.shared.has(this.code.entryOf(address) ?? 0);

  private record(position: Position): Recording {
    const { runner } = this.subject;
    const { machine, info } = runner;
    const printers = this.code.entries(...PRINTERS);
    runner.noteImageCalls(position);
    const end = machine.clock;
    runner.seek(position);
    const trace = new StatementTrace(new Kernel(machine, info));
    return new Recording(machine, this.code, trace, end, (entry) => printers.includes(entry));
  }

  /** The most general success first. Of several repairs, the one that is most like a slip of the pen. */
  private experiment(steps: Step[]): Success[] {
    const { code, rows } = this;
    const { runner, failure, further, contrast } = this.subject;
    const trials = new AppendTrials(runner, code, failure, further);
    const costOf = ({ change }: Success): number => (change.kind === 'operand' ? (change.names ? 0 : 2) : 1);
    try {
      const search = { trials, code, contrast, buffers: [], lineOf: (step: Step) => rows.attribution.keyOf(step) };
      return runExperiments(search, steps).sort(
        (a, b) => (b.generality ?? 0) - (a.generality ?? 0) || costOf(a) - costOf(b),
      );
    } finally {
      trials.close();
    }
  }

  private headerOf(step: Step, note: string): ChainRow | undefined {
    const line = this.rows.attribution.lineOf(step);
    return this.rows.at(line && this.recording.trace.headerOf(line), note, step.time);
  }

  private rowOf({ step, note, isMissing }: Omission): ChainRow | undefined {
    return isMissing ? this.headerOf(step, note) : this.rows.of(step, note);
  }
}
