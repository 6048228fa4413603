// What a violation itself points to in a recording: the step that made the wrong value, and the line that its rule blames.
import type { DebugInfo } from '../debuginfo/index.js';
import { append } from '../debuginfo/maps.js';
import { omitterOf, type Violation } from '../monitor/violation.js';
import { type ChainRow, LACKS, type RowWriter } from './chain.js';
import { LOOP_ROUNDS, type Recording } from './recording.js';
import type { Step } from './step.js';

export function findSeen(recording: Recording, violation: Violation): Step | undefined {
  const { time = violation.time, address, register } = violation.value ?? {};
  if (register !== undefined) {
    const writer = recording.writerOfRegister(register, time);
    if (writer?.usedRegisters.length === 0) writer.usedRegisters.push(register);
    return writer;
  }
  const step = recording.stepAt(time);
  if (address === undefined) return step;
  const mayBeCall = step?.callee !== undefined && !omitterOf(violation);
  return recording.writerOf(address, time + 1) ?? (mayBeCall ? step : undefined);
}

/** A function's header is named only if no step of it has set the value. */
export function blamedRow(
  info: DebugInfo,
  rows: RowWriter,
  violation: Violation,
  seen: Step | undefined,
): ChainRow | undefined {
  const { attribution, recording } = rows;
  const { blame } = violation;
  // A compiler that has merged two accesses gives neither a line. The moment just before is then the nearest.
  const [related] = violation.related ?? [];
  const hasLine = seen && info.lines.rowAt(seen.effects.address)?.line !== 0;
  if (blame === 'offence' && !hasLine && related) return rows.of(recording.stepAt(related.time), related.note);
  if (blame === 'loop') return violation.transfer && rows.of(endlessTest(recording), 'this loop never ends');
  if (typeof blame === 'string') return rows.of(seen, violation.seen);
  if (blame && 'call' in blame) {
    const passed = recording.trace.assignments.findLast(({ owner, isPassed }) => owner === blame.call && isPassed);
    return passed
      ? rows.at(attribution.lineOfAssignment(passed), violation.seen ?? '', passed.step.time)
      : rows.of(seen?.activation.call, violation.seen);
  }
  const omittedBy = omitterOf(violation);
  if (omittedBy === undefined) return undefined;
  const isIn = (step: Step): boolean => attribution.lineOf(step)?.function === omittedBy;
  if (seen?.store && violation.value?.expected !== undefined && isIn(seen) && seen.effects.mnemonic !== 'push')
    return rows.of(seen, violation.seen);
  const last = recording.steps.findLast(isIn);
  // A function that was not even called can be to blame only for what it did in an earlier call.
  if (!last && !(typeof blame === 'object' && 'isCertain' in blame)) return undefined;
  return rows.at(info.declarationOf(omittedBy), LACKS, last?.time ?? violation.time);
}

function endlessTest({ steps }: Recording): Step | undefined {
  const branches = steps.filter(({ effects }) => effects.flow === 'branch');
  const rounds = new Map<string, Step[]>();
  for (const step of branches) append(rounds, `${step.activation.start} ${step.effects.address}`, step);
  const recent = branches.slice(-LOOP_ROUNDS * LOOP_ROUNDS);
  return [...rounds.values()].find((all) => all.length >= LOOP_ROUNDS && recent.includes(all[all.length - 1]))?.[0];
}
