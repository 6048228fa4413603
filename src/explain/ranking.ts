// Puts the lines at which an experiment succeeded in order, the likeliest cause first.
import { append } from '../debuginfo/maps.js';
import type { Attribution } from './attribution.js';
import { isPointer, replacementOf } from './changes.js';
import type { Contrast } from './contrast.js';
import type { Success } from './experiments.js';
import { isHandOver } from './hand-over.js';
import { isCopy, resultOf, type Step } from './step.js';
import { HARMLESS } from './trials.js';

export interface Candidate {
  /** The success that says most about the line. */
  best: Success;
  /** The one to put into words. Another value for a variable that a test reads would suggest the wrong repair. */
  shown: Success;
  score: number;
  /** Whether one change to the line, made at every execution, passes all the further work. */
  isRepaired: boolean;
  /** Whether another name, constant or operator there makes the call right, and nothing else wrong. */
  hasSmallEdit: boolean;
  /** Whether the line brings about a value that has no place in the layout, and is right with one that has. */
  isBirth: boolean;
  /** Whether its success could be luck, or could be making up for a fault elsewhere. */
  isWeak: boolean;
}

export interface Evidence {
  contrast: Contrast;
  attribution: Attribution;
  slice: ReadonlyMap<Step, unknown>;
}

const [REPAIRED, RENAMED, SMALL_EDIT, BIRTH, WEAK, IN_SLICE, NAMED] = [10, 1, 4, 3, -3, 0.5, 0.25];

/** A term that only goes into another may be anything, as the 8·d in 7·d. So only what the source can name counts. */
function isNamed(step: Step, attribution: Attribution): boolean {
  const isKept =
    step.store !== undefined ||
    attribution.assignmentOf(step) !== undefined ||
    step.users.some(
      (user) =>
        user.addressInputs.includes(step) || (user.effects.mnemonic === 'lea' && isPointer(resultOf(user) ?? 0)),
    );
  return isKept || step.users.some((user) => isCopy(user) && user.inputs.includes(step) && isNamed(user, attribution));
}

function isBirth({ step, change }: Success, { contrast, attribution, slice }: Evidence): boolean {
  if (step.origin) return slice.has(step);
  const [before, after] = [resultOf(step), replacementOf(step, change)];
  if (before === undefined || after === undefined || isPointer(before) || !isNamed(step, attribution)) return false;
  // Only the number of a disk block can be turned into that of another.
  const hasBlock = step.inputs.some((input) => contrast.blocks.has(resultOf(input) ?? 0));
  if (contrast.blocks.has(after) && !contrast.numbers.has(after) && !hasBlock && !step.load) return false;
  return (
    (!isCopy(step) || step.effects.mnemonic === 'movzx') && contrast.isExpected(after) && !contrast.isExpected(before)
  );
}

function isWeak({ step, change }: Success, { contrast }: Evidence): boolean {
  // Something beside the right place may by chance hold a value that will do.
  if (change.kind === 'operand')
    return change.names !== undefined || (!step.store && isPointer(step.registers[change.register]));
  const [before, after] = [resultOf(step), replacementOf(step, change)];
  if (before === undefined || after === undefined || step.origin) return false;
  // What was in the inode or a table before the call has been checked by the monitors.
  if (
    isCopy(step) &&
    step.load &&
    step.inputs.length === 0 &&
    !step.store &&
    after !== contrast.wanted &&
    !contrast.blocks.has(after) &&
    contrast.isExpected(before)
  )
    return true;
  // No arithmetic on the logical block yields the number of a disk block.
  if (!isCopy(step) && contrast.blocks.has(after) && !contrast.numbers.has(after) && contrast.numbers.has(before))
    return true;
  if (isPointer(before)) return !contrast.isInBuffer(before) || !contrast.isInBuffer(after);
  return (
    (contrast.isGiven(step) && !isHandOver(step) && !step.store) ||
    (contrast.isExpected(before) && !contrast.isExpected(after))
  );
}

export function dependsOn(step: Step, earlier: Step): boolean {
  const found = new Set([step]);
  for (const { inputs, addressInputs } of found) {
    for (const input of [...inputs, ...addressInputs]) if (input.time >= earlier.time) found.add(input);
  }
  return step !== earlier && found.has(earlier);
}

export function rank(successes: Success[], evidence: Evidence): Candidate[] {
  const byLine = new Map<string, Success[]>();
  for (const success of successes) append(byLine, evidence.attribution.keyOf(success.step), success);
  const merit = (success: Success): number =>
    BIRTH * Number(isBirth(success, evidence)) + WEAK * Number(isWeak(success, evidence));
  const candidates = [...byLine.values()].map((all): Candidate => {
    const singles = all.filter(({ generality }) => generality === undefined);
    const [single] = (singles.length > 0 ? singles : all).toSorted(
      (a, b) => merit(b) - merit(a) || a.step.time - b.step.time,
    );
    // A small edit counts unless the further work speaks against it.
    const edits = all.filter(({ isSmall, generality = 0 }) => isSmall && generality >= HARMLESS);
    const renamed = edits.find(({ change }) => 'names' in change);
    const best = renamed ?? single;
    const isRepaired = all.some(
      (one) =>
        one.generality === 1 && !(evidence.contrast.isGiven(one.step) && !isHandOver(one.step) && !one.step.store),
    );
    const hasSmallEdit = edits.some(({ step, generality }) =>
      generality === 1 ? isRepaired : step.frame !== undefined && (renamed || merit(single) >= 0),
    );
    const isInSlice = all.some(({ step }) => evidence.slice.has(step));
    const isOwnResult = all.some(({ step }) => step.effects.flow === 'branch' || isNamed(step, evidence.attribution));
    const score =
      REPAIRED * Number(isRepaired) +
      SMALL_EDIT * Number(hasSmallEdit) +
      RENAMED * Number(renamed !== undefined) +
      Math.max(merit(single), renamed ? 0 : WEAK) +
      IN_SLICE * Number(isInSlice) +
      NAMED * Number(isOwnResult);
    return {
      best,
      shown: (!renamed && isCopy(best.step) && edits.find(({ change }) => change.kind === 'branch')) || best,
      score,
      isRepaired,
      hasSmallEdit,
      isBirth: merit(single) > 0,
      isWeak: merit(single) < 0 && !isRepaired && !hasSmallEdit,
    };
  });
  // Whatever is computed from a wrong value may be repaired to make up for it, but is not the cause.
  for (const candidate of candidates) {
    const births = candidates.filter((other) => other.isBirth && dependsOn(candidate.best.step, other.best.step));
    for (const birth of births) birth.score = Math.max(birth.score, candidate.score);
  }
  return candidates.sort((a, b) => b.score - a.score || a.best.step.time - b.best.step.time);
}
