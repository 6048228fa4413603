// Looks for the lines at which a change makes the failing call right, and weighs the evidence for each.
import { append } from '../debuginfo/maps.js';
import type { KernelCode } from '../monitor/kernel-code.js';
import { type Change, isPointer, outcomeOf, repairs, replacementOf, singleChanges } from './changes.js';
import type { Contrast } from './contrast.js';
import { resultOf, type Step } from './step.js';
import { substitutions } from './substitutions.js';
import type { Trials } from './trials.js';

/** A change that makes the call right. */
export interface Success {
  step: Step;
  change: Change;
  /** Undefined for a change made once. For one made at every execution: the share of further work that goes right. */
  generality?: number;
  /** Whether it amounts to another name, constant or operator. */
  isSmall?: boolean;
}

export interface Search {
  trials: Pick<Trials, 'passes' | 'regress' | 'spent'>;
  code: KernelCode;
  contrast: Contrast;
  /** The addresses of the buffers that the call has held, and of their data. */
  buffers: number[];
  /** Steps on one source line have the same key. */
  lineOf(step: Step): string;
}

/** The ticks that may be spent by the end of each round of experiments. A tick is about a nanosecond. */
const BUDGETS = { small: 2e9, single: 3.5e9, large: 4.5e9 };
/** Of the executions of one instruction, only the last few and the first are changed singly. */
const LAST_EXECUTIONS = 3;

/** `steps` come in the order in which they are worth trying. */
export function runExperiments(search: Search, steps: Step[]): Success[] {
  const { code, contrast, lineOf } = search;
  const executions = new Map<number, Step[]>();
  for (const step of steps.toSorted((a, b) => a.time - b.time)) append(executions, step.effects.address, step);
  const allOf = (step: Step): Step[] => executions.get(step.effects.address) ?? [];
  const lasts = [...new Set(steps.flatMap((step) => allOf(step).slice(-1)))];
  const repaired = new Set<string>();
  const tryAlways =
    (size: 'small' | 'large') =>
    (step: Step): Success[] => {
      const changes = [...(size === 'small' ? substitutions(code, step) : []), ...repairs(step, contrast)[size]];
      return changeAlways(search, allOf(step), changes, size, repaired);
    };
  const small = lasts.flatMap(tryAlways('small'));

  // Once a line is repaired, single changes only serve to say which value is wrong there.
  const isSampled = (step: Step): boolean =>
    step === allOf(step)[0] || allOf(step).slice(-LAST_EXECUTIONS).includes(step);
  const singles = steps
    .filter((step) => isSampled(step) && (repaired.size === 0 || repaired.has(lineOf(step))))
    .flatMap((step) => changeOnce(search, step));
  if (repaired.size > 0) return [...small, ...singles];

  const promising = new Set(singles.map(({ step }) => lineOf(step)));
  const likely = lasts.filter((step) => promising.has(lineOf(step))).flatMap(tryAlways('large'));
  // The other lines may go wrong again and again, so that no single change could have helped.
  const mayRecur = (step: Step): boolean =>
    !promising.has(lineOf(step)) && (singles.length === 0 || allOf(step).length > 1);
  const others = repaired.size > 0 ? [] : lasts.filter(mayRecur).flatMap(tryAlways('large'));
  return [...small, ...singles, ...likely, ...others];
}

function changeOnce({ trials, contrast, buffers, lineOf }: Search, step: Step): Success[] {
  // A value that only goes into another on the same line is covered by replacing that one.
  const [user, ...others] = step.users;
  const isInner =
    user &&
    others.length === 0 &&
    lineOf(user) === lineOf(step) &&
    user.inputs.includes(step) &&
    resultOf(user) !== undefined &&
    user.callee === undefined;
  const changes = singleChanges(step, contrast, buffers).filter(({ kind }) => kind !== 'result' || !isInner);
  const { effects, time } = step;
  const change = changes.find((one) => trials.spent < BUDGETS.single && trials.passes({ effects, change: one, time }));
  return change ? [{ step, change }] : [];
}

/** `repaired` collects the lines for which a change passes all the further work. One such change is enough for a line. */
function changeAlways(
  { trials, lineOf }: Search,
  executions: Step[],
  changes: Change[],
  size: 'small' | 'large',
  repaired: Set<string>,
): Success[] {
  const step = executions[executions.length - 1];
  const found: Success[] = [];
  // Changes that would have had the same outcomes in the failing call mostly fail alike.
  const failed = new Set([executions.map((one) => outcomeOf(one)).join()]);
  for (const change of changes) {
    if (repaired.has(lineOf(step)) || trials.spent > BUDGETS[size]) break;
    const [before, after] = [resultOf(step) ?? 0, replacementOf(step, change)];
    if (after !== undefined && isPointer(after) !== isPointer(before)) continue;
    const patch = { effects: step.effects, change };
    const outcomes =
      outcomeOf(step, change) === undefined ? undefined : executions.map((one) => outcomeOf(one, change)).join();
    if (outcomes !== undefined && failed.has(outcomes)) continue;
    if (!trials.passes(patch)) {
      if (outcomes !== undefined) failed.add(outcomes);
      continue;
    }
    const generality = trials.regress(patch);
    found.push({ step, change, generality, isSmall: size === 'small' });
    if (generality === 1) repaired.add(lineOf(step));
  }
  return found;
}
