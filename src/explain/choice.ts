// Decides whether the experiments single out a line. A wrong line costs more than none.
import type { FileSystemView } from '../monitor/file-system.js';
import type { Violation } from '../monitor/violation.js';
import { type ChainRow, numberText, type RowWriter } from './chain.js';
import { replacementOf } from './changes.js';
import { findWrongVariable, isHandOver } from './hand-over.js';
import type { Candidate } from './ranking.js';
import { isCopy, type Step } from './step.js';
import { originsOf } from './supporting-rows.js';

export interface Choice {
  proved?: Candidate;
  cause?: ChainRow;
}

export interface Grounds {
  violation: Violation;
  rows: RowWriter;
  fs: FileSystemView | undefined;
  /** The step that made the wrong value, and all that it depends on. */
  seen: Step | undefined;
  slice: ReadonlyMap<Step, unknown>;
  /** Whether a line is an offence in itself. It gives way only to strong evidence. */
  hasRival: boolean;
  /** Whether the further work can tell a repair from another change. */
  isTelling(): boolean;
}

/** `candidates` come with the likeliest first. */
export function choose(candidates: Candidate[], grounds: Grounds): Choice {
  const { violation, rows, seen, hasRival } = grounds;
  for (const candidate of candidates) {
    const { best, shown, isRepaired, hasSmallEdit, isBirth, isWeak } = candidate;
    if (isWeak || (hasRival && !(hasSmallEdit && (isRepaired || violation.blame === 'loop')) && !isBirth)) break;
    const proven = (cause = rows.of(best.step, rows.notes.ofSuccess(shown))): Choice => ({ proved: candidate, cause });
    if (best.step.frame)
      return isRepaired || hasSmallEdit || isBirth || isStillInQuestion(best.step, grounds) ? proven() : {};
    const wanted = replacementOf(best.step, best.change);
    if (wanted === undefined || !isHandOver(best.step)) return proven();
    const cause = wrongVariable(best.step, wanted, rows.notes.ofSuccess(best), grounds);
    if (cause || isRepaired || isOnDecidingLine(best.step, grounds)) return proven(cause);
  }
  // A wrong argument may be passed too often for one change to help. The monitor knows the right one, though.
  const expected = violation.value?.expected;
  if (!seen || expected === undefined || violation.blame || !isHandOver(seen)) return {};
  return { cause: wrongVariable(seen, expected, `${violation.seen}, not ${numberText(expected)}`, grounds) };
}

/**
 * For unoptimised code in which no line could be repaired. Every other condition has been tried for each test, and
 * every other name for each variable, so only a value that its own line has computed can still be the cause. A rule's
 * own guess, though, gives way to any experiment.
 */
function isStillInQuestion(step: Step, { rows: { attribution }, violation, isTelling }: Grounds): boolean {
  if (violation.blame === 'seen') return true;
  if (!isTelling()) return !isHandOver(step);
  const isComputedHere = (other: Step): boolean =>
    attribution.keyOf(other) === attribution.keyOf(step) && !isCopy(other) && other.inputs.length > 0;
  return step.effects.flow === 'next' && originsOf(step).some(isComputedHere);
}

/** A line whose test leads to the fault does more than hand a value over. */
function isOnDecidingLine(step: Step, { rows: { attribution }, slice }: Grounds): boolean {
  const key = attribution.keyOf(step);
  return [...slice.keys()].some((other) => other.effects.flow === 'branch' && attribution.keyOf(other) === key);
}

function wrongVariable(
  step: Step,
  wanted: number,
  note: string,
  { violation, rows, fs }: Grounds,
): ChainRow | undefined {
  const { attribution, recording } = rows;
  const inode = violation.transfer && fs?.inode(violation.transfer.inode);
  const isInInode =
    violation.logical === undefined && wanted === violation.value?.expected && wanted === inode?.optional('dev');
  const found = findWrongVariable(step, wanted, { trace: recording.trace, attribution, isInInode });
  return found && rows.at(found.line, note + (found.other ? `, as ${found.other} has it` : ''), found.time);
}
