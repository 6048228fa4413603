// From a violation to the line that caused it: record the failing call, slice it, and try changes to its steps.
// Nothing here knows any particular fault. See "How the line is found" in docs/check.md.
import type { SourceLine } from '../debuginfo/debug-info.js';
import type { Monitors } from '../monitor/monitors.js';
import { allocatorsPart, omitterOf, type Violation, type Wording } from '../monitor/violation.js';
import { Attribution } from './attribution.js';
import { blamedRow, findSeen } from './blame.js';
import { type ChainRow, distinctRows, MAX_CHAIN_ROWS, Notes, RowWriter } from './chain.js';
import { choose } from './choice.js';
import { Contrast } from './contrast.js';
import { deadEndRow } from './dead-end.js';
import { runExperiments } from './experiments.js';
import { type Candidate, dependsOn, rank } from './ranking.js';
import { Recording } from './recording.js';
import { Slicer } from './slice.js';
import { StatementTrace } from './statements.js';
import { type Step, truncatedValue } from './step.js';
import { declarationOf } from './substitutions.js';
import { originsOf, supportingRows } from './supporting-rows.js';
import { type Rerunnable, Trials } from './trials.js';

export interface Explanation {
  /** Left out if nothing singles out a line. Otherwise it is the first row of the chain. */
  cause?: ChainRow;
  /** The likeliest cause first. */
  chain: ChainRow[];
  /** Better words for the violation, if the cause bears out a monitor's doubt. */
  wording?: Wording;
}

/** Beyond the slice, this many of the last steps are tried: what did not happen has no slice. */
const NEARBY_STEPS = 800;

export const UNEXPLAINED: Explanation = { chain: [] };

/**
 * `known` is the explanation that another build of the same source has yielded. Its rows then only get their times.
 * It never throws: a violation that cannot be explained is still worth reporting.
 */
export function explain(subject: Rerunnable, violation: Violation, known?: Explanation): Explanation {
  const { monitors } = subject;
  const { onWarning, lasting, harmless, watched } = monitors;
  const evidence = watched?.layouts.evidence;
  let trials: Trials | undefined;
  monitors.onWarning = () => {};
  try {
    trials = new Trials(subject, violation);
    const explainer = new Explainer(monitors, trials, violation);
    return known ? explainer.retime(known) : explainer.run();
  } catch {
    return UNEXPLAINED;
  } finally {
    trials?.patcher.close();
    Object.assign(monitors, { onWarning, lasting, harmless });
    if (watched && evidence) watched.layouts.evidence = evidence;
  }
}

class Explainer {
  private readonly violation: Violation;
  private readonly recording: Recording;
  private readonly attribution: Attribution;
  private readonly slicer: Slicer;
  private readonly rows: RowWriter;
  /** The step that made the wrong value, and all that it depends on. */
  private readonly seen: Step | undefined;
  private readonly slice: Map<Step, Step | undefined>;

  constructor(
    private readonly monitors: Monitors,
    private readonly trials: Trials,
    private readonly original: Violation,
  ) {
    const { kernel } = monitors;
    this.violation = trials.violation;
    this.recording = this.record();
    this.seen = findSeen(this.recording, this.violation);
    this.attribution = new Attribution(kernel.info, this.recording.trace);
    this.rows = new RowWriter(
      this.recording,
      this.attribution,
      new Notes(kernel, this.attribution, (time) => trials.seek(time)),
    );
    this.slicer = new Slicer(kernel.info);
    this.slice = this.seen ? this.slicer.slice(this.seen) : new Map();
  }

  run(): Explanation {
    const { violation } = this;
    const { blame, certainty } = violation;
    const deadEnd = violation.kind === 'panic' && deadEndRow(this.monitors.kernel.info, this.rows, 'bmap');
    if (deadEnd) {
      const cause = { ...deadEnd, time: this.timeOf(deadEnd.time) };
      return { cause, chain: [cause] };
    }
    const candidates = certainty === 'warning' || blame === 'conclusive' ? [] : this.experiment();
    const byMonitor = blamedRow(this.monitors.kernel.info, this.rows, violation, this.seen);
    const isCertain = blame === 'offence' || blame === 'loop' || (typeof blame === 'object' && 'isCertain' in blame);
    const doubt = violation.transfer?.doubt;
    const doubted = doubt && !byMonitor ? this.recording.stepAt(doubt.time) : undefined;
    const undefinedValue = [...this.slice.keys()].find(
      (step) => step.origin === 'unset' || truncatedValue(step) !== undefined,
    );
    const byRule = byMonitor ?? this.rows.of(doubted, doubt?.seen) ?? this.rows.of(undefinedValue);
    // What is computed from such a value may be changed to make up for it, but is not the cause.
    const eligible = candidates.filter(({ best }) => !undefinedValue || !dependsOn(best.step, undefinedValue));
    const { proved, cause: chosen = byRule } = choose(eligible, {
      ...{ violation, rows: this.rows, fs: this.monitors.watched?.fs, seen: this.seen, slice: this.slice },
      hasRival: byRule !== undefined && (isCertain || !byMonitor),
      isTelling: this.trials.isTelling,
    });
    // An experiment that only keeps an offence from being reached says less than the offence does.
    const cause =
      isCertain && chosen?.file === byMonitor?.file && chosen?.line === byMonitor?.line ? byMonitor : chosen;
    const declared = undefinedValue && declarationOf(this.monitors.code, undefinedValue);
    const isSettled = Boolean(proved?.isRepaired) || (isCertain && cause !== undefined && cause === byMonitor);
    const chain = distinctRows([
      cause,
      undefinedValue && this.rows.at(declared, 'declares it', undefinedValue.time),
      ...supportingRows(this.rows, this.slicer, { violation, seen: this.seen, candidates, proved, cause, isSettled }),
    ])
      .slice(0, MAX_CHAIN_ROWS)
      .map((row) => ({ ...row, time: this.timeOf(row.time) }));
    const isConfirmed = originsOf(proved?.best.step ?? doubted).some(({ load }) => load?.address === doubt?.address);
    // The wrong result was computed for another line too, and the `return` has left no trace of its own.
    const isShared = violation.value?.register !== undefined && this.seen && this.attribution.isSharedReturn(this.seen);
    return {
      cause: cause && !isShared ? chain[0] : undefined,
      chain,
      wording: isConfirmed ? doubt?.wording : undefined,
    };
  }

  /** Each row gets the time at which its line last began. For one that has left no code here, its function stands in. */
  retime({ cause, chain, wording }: Explanation): Explanation {
    const { statements } = this.recording.trace;
    const timed = chain.map((row) => {
      const isOnLine = ({ file, line }: SourceLine): boolean => file === row.file && line === row.line;
      const step =
        statements.findLast(isOnLine)?.step ?? statements.findLast((one) => one.function === row.function)?.step;
      return { ...row, time: this.timeOf(step?.time ?? this.violation.time) };
    });
    return { cause: cause && timed[0], chain: timed, wording };
  }

  /** balloc is stepped over like a service, unless the rule that is broken is its own. */
  private record(): Recording {
    const { monitors, trials, violation } = this;
    const { code, machine, kernel } = monitors;
    const allocators = code.entries('balloc');
    const attempt = (opaque: number[]): Recording => {
      trials.seek(0);
      const isOpaque = (entry: number): boolean => code.isService(entry) || opaque.includes(entry);
      return new Recording(machine, code, new StatementTrace(kernel), violation.time + 1, isOpaque);
    };
    const part = allocatorsPart(violation);
    if (part === 'all') return attempt([]);
    const coarse = attempt(allocators);
    const isWithin = allocators.includes(coarse.stepAt(violation.value?.time ?? violation.time)?.callee ?? 0);
    return isWithin && part === 'perhaps' ? attempt([]) : coarse;
  }

  private experiment(): Candidate[] {
    const { monitors, trials, violation, recording, attribution, slice } = this;
    const fs = monitors.watched?.fs;
    if (!fs || trials.passes(undefined)) return [];
    const contrast = new Contrast(fs, violation);
    const held = [...(violation.transfer?.blocks ?? [])].filter(([block]) => fs.disk.area(block) === 'data');
    const buffers = held.flatMap(([, { hold }]) => [hold.buffer, hold.buffer + fs.dataOffset]);
    const isOwn = ({ effects }: Step): boolean => monitors.isFileSystemCode(effects.address);
    // Outside a read or a write, too many changes let a call succeed for the wrong reason, as by opening another file.
    const scene = omitterOf(violation) ?? (this.seen && attribution.lineOf(this.seen)?.function);
    const isNear = (step: Step): boolean =>
      violation.transfer !== undefined || !scene || attribution.lineOf(step)?.function === scene;
    const nearby = recording.steps.filter(isOwn).slice(-NEARBY_STEPS).reverse();
    // readi and writei mostly come with the tree, and what they call is the student's.
    const isCaller = (step: Step): number => Number(/^(read|write)i$/.test(attribution.lineOf(step)?.function ?? ''));
    const steps = [...new Set([...[...slice.keys()].filter(isOwn), ...nearby])]
      .filter(isNear)
      .sort((a, b) => isCaller(a) - isCaller(b));
    const successes = runExperiments(
      { trials, code: monitors.code, contrast, buffers, lineOf: (step) => attribution.keyOf(step) },
      steps,
    );
    return rank(successes, { contrast, attribution, slice });
  }

  /** A time in a call that was cut down at its start has its twin as long before the violation in the whole one. */
  private timeOf(time: number): number {
    const { violation, original } = this;
    return violation.transfer?.offset === original.transfer?.offset ? time : original.time - (violation.time - time);
  }
}
