// The rest of a chain: the lines to look at if the cause is not the one named, or if none is.
import type { Violation } from '../monitor/violation.js';
import { isMove } from './attribution.js';
import { type ChainRow, distinctRows, MAY_LACK, numberText, type RowWriter } from './chain.js';
import { isPointer, replacementOf } from './changes.js';
import type { Candidate } from './ranking.js';
import type { Slicer } from './slice.js';
import { isCopy, resultOf, type Step } from './step.js';

export interface Conclusion {
  violation: Violation;
  /** The step that made the wrong value. */
  seen: Step | undefined;
  candidates: Candidate[];
  /** The one among them that is the cause, and its row. A monitor may have supplied the row instead. */
  proved?: Candidate;
  cause?: ChainRow;
  /** Whether the cause has been repaired, or breaks a rule by itself. No statement is then looked for elsewhere. */
  isSettled: boolean;
}

const MAX_ORIGINS = 120;

/** A step and the steps that its numbers come from, the nearest first. Pointers are not followed. */
export function originsOf(last: Step | undefined): Step[] {
  const found = new Set(last && [last]);
  for (const step of found) {
    if (step.callee !== undefined && step !== last) continue;
    for (const input of [...step.inputs, ...step.addressInputs]) {
      const isBase =
        isPointer(resultOf(input) ?? 0) && (isCopy(input) || input.inputs.length === 0 || input.callee !== undefined);
      if (!isBase && found.size < MAX_ORIGINS) found.add(input);
    }
  }
  return [...found];
}

/** A copy that an optimiser has put in belongs to no line. */
function isMadeUp(step: Step): boolean {
  return isMove(step) && !step.frame;
}

export function supportingRows(
  rows: RowWriter,
  slicer: Slicer,
  { violation, seen, candidates, proved, cause, isSettled }: Conclusion,
): (ChainRow | undefined)[] {
  const { attribution, recording } = rows;
  const { trace } = recording;
  const seenRow = rows.of(seen, violation.seen);
  if (seenRow) seenRow.isSeen = true;
  const isSame = (a: ChainRow, b: ChainRow | undefined): boolean => a.file === b?.file && a.line === b.line;
  const distinct = (list: (ChainRow | undefined)[]): ChainRow[] =>
    distinctRows(list).filter((row) => !isSame(row, cause));
  // readi and writei only pass bmap's result on, so a line of theirs says less than one of bmap's.
  const caller = violation.transfer && `${violation.transfer.direction}i`;
  const hasMapped = trace.statements.some((statement) => statement.function === 'bmap');
  const isInner = ({ function: name }: { function?: string }): boolean =>
    name !== caller || !hasMapped || cause?.function === caller || violation.kind === 'wrong-data';

  const rivals = distinct(
    candidates.filter((one) => !one.isWeak && !isMadeUp(one.best.step)).map(({ best }) => rows.ofSuccess(best)),
  ).filter(isInner);
  const related = (violation.related ?? []).map(({ time, note }) => rows.of(recording.stepAt(time), note));
  const from = proved?.best.step ?? seen;
  const origins = originsOf(from);
  const assigned = (step: Step): (ChainRow | undefined)[] =>
    (trace.madeBy.get(step) ?? [])
      .toReversed()
      .map((one) =>
        rows.at(attribution.lineOfAssignment(one), `${one.name} is ${numberText(one.value)}`, one.step.time),
      );
  const sources = distinct(
    origins.flatMap((step) => [...assigned(step), isMadeUp(step) ? undefined : rows.of(step)]),
  ).filter((row) => isInner(row) && !isSame(row, seenRow));

  const until = from?.time ?? violation.time;
  const mappingStart = trace.statements.find((statement) => statement.function === 'bmap')?.step.time ?? 0;
  const tests = recording.steps
    .filter(({ effects, time }) => effects.flow === 'branch' && time <= until && time >= mappingStart)
    .reverse();
  const decider = origins
    .map((step) => slicer.decidedBy(step))
    .find((step) => step && step.time >= mappingStart && isInner(attribution.lineOf(step) ?? {}));
  const deciders = distinct([decider, ...tests.slice(0, 20)].map((step) => rows.of(step))).filter(isInner);
  const mappingEnd = trace.statements.findLast((statement) => statement.function === 'bmap')?.step.time ?? until;
  const end = seenRow?.function === caller && !isInner(seenRow ?? {}) ? Math.min(until, mappingEnd) : until;
  const latest = trace.statements.findLast((statement) => statement.step.time <= end && isInner(statement));
  const isSeenLast = latest?.file === seenRow?.file && latest?.line === seenRow?.line;
  const last = isSeenLast ? seenRow : latest && rows.at(latest, 'runs last', latest.step.time);
  const inner = cause ?? (seenRow && isInner(seenRow) ? seenRow : (last ?? sources[0]));
  const headerNote = cause ? 'or else this function lacks a statement' : MAY_LACK;
  const header = isSettled ? undefined : rows.at(inner && trace.headerOf(inner), headerNote, inner?.time ?? until);
  // The line may only have been given a wrong argument.
  const passed = trace.assignments.findLast(
    (one) => one.isPassed && one.owner === inner?.function && one.step.time <= until,
  );
  const call = passed && rows.at(attribution.lineOfAssignment(passed), `calls ${passed.owner}`, passed.step.time);

  // A value that could be replaced may have come out of a helper that lacks a statement.
  const leading = candidates.find((one) => !one.isWeak)?.best;
  const helper = originsOf(leading?.step)
    .map((step) => rows.of(step))
    .find((row) => row && isInner(row) && row.function !== inner?.function && row.function !== rivals[0]?.function);
  const helperHeader = helper && rows.at(trace.headerOf(helper), headerNote, helper.time);

  const computed = candidates.filter(
    ({ isWeak, best }) =>
      !isWeak &&
      best !== leading &&
      originsOf(best.step).some((step) => !isCopy(step) && attribution.keyOf(step) === attribution.keyOf(best.step)),
  );
  const computing = distinct(computed.map(({ best }) => rows.ofSuccess(best))).filter(isInner);
  const [leadingTest] = distinct(computed.map(({ best }) => rows.of(slicer.decidedBy(best.step)))).filter(isInner);
  // The right value may have been made, and then have gone astray.
  const wanted = leading && replacementOf(leading.step, leading.change);
  const maker = recording.steps.findLast(
    (step) => step.callee !== undefined && step.time < until && wanted !== undefined && resultOf(step) === wanted,
  );

  const first = proved
    ? [...rivals.slice(0, 2), sources[0], call && isInner(call) ? call : undefined, header]
    : [
        ...related,
        rivals[0],
        rows.of(maker),
        header,
        ...computing.slice(0, 1),
        leadingTest,
        helperHeader,
        sources[0],
        deciders[0],
        last,
      ];
  const likeliest = distinct([...first, sources[1], deciders[1], ...sources, ...deciders]).slice(0, cause ? 4 : 5);
  return [...likeliest, seenRow, ...related, ...rivals, ...sources];
}
