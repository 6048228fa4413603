// The changes that experiments make to an instruction: another way for a branch (predicate switching), or another
// result, operand or address (value replacement). Each is a small rule, so it can be made once or at every execution.
import type { Effects } from '../debuginfo/code/effects.js';
import { EAX, EBP, ESP } from '../debuginfo/guest.js';
import type { Contrast } from './contrast.js';
import { isCopy, resultOf, type Step, wordOf } from './step.js';

/** One execution of the instruction, as a rule sees it. */
export interface Execution {
  registers: number[];
  flags: number;
  /** What its memory operand holds beforehand. */
  loaded: number | undefined;
  result: number;
  /** Reads one of the function's variables. */
  word(address: number): number;
}

/** For a change that amounts to another name in the source. */
export interface Names {
  used: string;
  other: string;
}

export type Change =
  | { kind: 'branch'; isTaken(flags: number): boolean }
  /** Without `register`, the result is what the instruction stores. */
  | { kind: 'result'; register?: number; compute(execution: Execution): number; names?: Names }
  /** The register has the other value for this instruction alone. */
  | {
      kind: 'operand';
      register: number;
      compute(registers: number[]): number;
      names?: Names;
      /** Further instructions that have to change with it. */
      alsoAt?: Effects[];
    }
  /** A comparison is with another constant. */
  | { kind: 'bound'; value: number }
  | { kind: 'skip' };

const [CF, ZF, SF, OF] = [0x1, 0x40, 0x80, 0x800];
const isBelow = (flags: number): boolean => (flags & CF) !== 0;
const isEqual = (flags: number): boolean => (flags & ZF) !== 0;
const isLess = (flags: number): boolean => ((flags & SF) !== 0) !== ((flags & OF) !== 0);

const OPERATORS: ((a: number, b: number) => number)[] = [
  (a, b) => a + b,
  (a, b) => a - b,
  Math.imul,
  (a, b) => Math.floor(a / b),
  (a, b) => a % b,
  (a, b) => a << b,
  (a, b) => a >>> b,
  (a, b) => a & b,
  (a, b) => a | b,
  (a, b) => a & ~b,
];
/** Nothing below this is a pointer in a kernel. */
const LOWEST_POINTER = 0x8000_0000;
const HIGHEST_POINTER = 0x9000_0000;

export function isPointer(value: number): boolean {
  return value >= LOWEST_POINTER && value < HIGHEST_POINTER;
}

function executionOf(step: Step): Execution {
  const { registers, flags, load, replaced, frame } = step;
  const word = (address: number): number =>
    frame ? wordOf({ bytes: frame.bytes.subarray(address - frame.address) }) : 0;
  return { registers, flags, loaded: load ? wordOf(load) : replaced, result: resultOf(step) ?? 0, word };
}

/** Whether a step makes one value that can be replaced. Upkeep of the stack does not count. */
export function hasResult(step: Step): boolean {
  const { effects, store, callee, usedRegisters, users } = step;
  if (callee !== undefined || effects.repeats || effects.flow !== 'next' || resultOf(step) === undefined) return false;
  if (store) return effects.mnemonic !== 'push' || users.some((user) => user.effects.mnemonic !== 'pop');
  return !(usedRegisters[0] === EBP && effects.reads.includes(ESP));
}

/** The changes to make at one execution alone. Each gives it another outcome than it had. */
export function singleChanges(step: Step, contrast: Contrast, buffers: number[]): Change[] {
  const { effects, callee, next } = step;
  if (effects.flow === 'branch') return [{ kind: 'branch', isTaken: () => next !== effects.target }];
  if (callee !== undefined) return effects.flow === 'call' && step.users.length === 0 ? [{ kind: 'skip' }] : [];
  const moves = addressChanges(step, contrast);
  if (!hasResult(step)) return moves;
  const execution = executionOf(step);
  const { result } = execution;
  const values = isPointer(result)
    ? [
        result - 4,
        result + 4,
        ...buffers.flatMap((buffer) => [buffer, ...[...contrast.numbers].slice(0, 6).map((slot) => buffer + 4 * slot)]),
      ]
    : [...contrast.numbers, ...contrast.blocks, ...contrast.sizes, result + 1, result - 1];
  const { small, large } = resultRules(step, contrast);
  const derived = [...small, ...large]
    .map((rule) => rule(execution))
    .filter((value) => isPointer(value) === isPointer(result));
  const all = new Set([step.overwritten ?? result, ...values, ...derived].map((value) => value >>> 0));
  all.delete(result);
  const register = step.store ? undefined : step.usedRegisters[0];
  return [...[...all].map((value): Change => ({ kind: 'result', register, compute: () => value })), ...moves];
}

/**
 * The changes to make at every execution of a step's instruction. A `small` one amounts to another constant or
 * operator in its line, or to a call left out, and a `large` one to a computation that the line lacks.
 */
export function repairs(step: Step, contrast: Contrast): { small: Change[]; large: Change[] } {
  const { effects, callee } = step;
  if (effects.flow === 'branch')
    return { small: conditions(effects).map((isTaken) => ({ kind: 'branch', isTaken })), large: [] };
  if (callee !== undefined) return { small: singleChanges(step, contrast, []), large: [] };
  const register = step.store ? undefined : step.usedRegisters[0];
  const { small = [], large = [] } = hasResult(step) ? resultRules(step, contrast) : {};
  const asChange = (compute: Rule): Change => ({ kind: 'result', register, compute });
  const moves = addressChanges(step, contrast);
  const hasConstantIndex = (effects.store ?? effects.load)?.index === -1;
  return {
    small: [...small.map(asChange), ...otherBounds(step, contrast), ...(hasConstantIndex ? moves : [])],
    large: [...large.map(asChange), ...operandChanges(step), ...(hasConstantIndex ? [] : moves)],
  };
}

/** What a step comes to with a change, or without one. Undefined if only running it can tell. */
export function outcomeOf(step: Step, change?: Change): number | undefined {
  const { effects, flags, next, load, store, frame, registers } = step;
  if (effects.flow === 'branch')
    return Number(change?.kind === 'branch' ? change.isTaken(flags) : next === effects.target);
  if (change?.kind !== 'operand') return change ? replacementOf(step, change) : resultOf(step);
  const isCopyOfVariable = frame && load && !store && isCopy(step) && change.register === EBP && !change.alsoAt?.length;
  return isCopyOfVariable
    ? executionOf(step).word(load.address + change.compute(registers) - registers[EBP])
    : undefined;
}

/** The value that a change gives a step's result, if it is of that kind. */
export function replacementOf(step: Step, change: Change): number | undefined {
  return change.kind === 'result' ? change.compute(executionOf(step)) >>> 0 : undefined;
}

function otherBounds({ effects: { mnemonic, immediate } }: Step, { slotsPerTable }: Contrast): Change[] {
  if (mnemonic !== 'cmp' || immediate === undefined) return [];
  const values = new Set([immediate - 1, immediate + 1, 2 * immediate, immediate >>> 1, slotsPerTable]);
  values.delete(immediate);
  return [...values].map((value) => ({ kind: 'bound', value }));
}

/** The flags that branches go by, as `cmp` leaves them. */
export function flagsOfComparison(flags: number, left: number, right: number): number {
  const below = left >>> 0 < right >>> 0 ? CF : 0;
  return (
    (flags & ~(CF | ZF | SF | OF)) | below | ((left | 0) === (right | 0) ? ZF : 0) | ((left | 0) < (right | 0) ? SF : 0)
  );
}

function conditions({ mnemonic }: Effects): ((flags: number) => boolean)[] {
  const isLower = /^(j|set)[lg]/.test(mnemonic) ? isLess : isBelow;
  const tests = [isEqual, isLower, (flags: number) => isLower(flags) || isEqual(flags), () => true];
  return tests.flatMap((test) => [test, (flags: number) => !test(flags)]);
}

type Rule = (execution: Execution) => number;

/** Other ways to come by a step's result. The `small` ones take another constant or operator, and the rest more code. */
function resultRules(step: Step, { slotsPerTable: base }: Contrast): { small: Rule[]; large: Rule[] } {
  const { effects, load, registers, replaced } = step;
  const { mnemonic, immediate } = effects;
  if (mnemonic.startsWith('set'))
    return { small: conditions(effects).map((holds) => (execution) => Number(holds(execution.flags))), large: [] };
  // This only clears the rest of a truth value's byte. The register's other bytes hold anything.
  if (mnemonic === 'and' && step.inputs[0]?.effects.mnemonic.startsWith('set')) return { small: [], large: [] };
  const bits = Math.log2(base);
  const ofResult: ((value: number) => number)[] = [
    ...[1, -1, 2, -2, 4, -4, bits, -bits].map((delta) => (value: number) => value + delta),
    ...[2, base].flatMap((factor) => [
      (value: number) => value * factor,
      (value: number) => Math.floor(value / factor),
    ]),
    (value) => value % base,
    (value) => -value,
    (value) => Number(value === 0),
    ...[0, 1, base].map((constant) => () => constant),
  ];
  const adjusted = ofResult.map(
    (rule): Rule =>
      (execution) =>
        rule(execution.result),
  );
  const inRegister =
    (register: number): Rule =>
    (execution) =>
      execution.registers[register];
  const large = [...registers.keys()].filter((register) => register !== ESP).map(inRegister);
  const isOfConstant = immediate !== undefined && /^(mov|push)$/.test(mnemonic);
  const inMemory: Rule = ({ loaded = 0 }) => loaded;
  const combined = (left: Rule, right: Rule): Rule[] =>
    OPERATORS.map((operator) => (execution) => operator(left(execution), right(execution)) || 0);
  // An assignment may have been meant to be `+=` or `*=`.
  const compound = !load && replaced !== undefined ? combined(inMemory, ({ result }) => result).slice(0, 5) : [];
  if (isOfConstant) return { small: [...adjusted, ...compound], large };
  large.unshift(...adjusted);

  const sources = mnemonic.endsWith('div')
    ? [EAX, ...effects.reads.filter((register) => !effects.writes.includes(register))]
    : effects.reads;
  const operands = sources.map(inRegister);
  if (load) operands.splice(step.store ? 0 : 1, 0, inMemory);
  const [first, second] = operands;
  if (compound.length > 0) return { small: compound, large };
  if (operands.length === 0 || (mnemonic.startsWith('mov') && (mnemonic !== 'movzx' || step.frame)))
    return { small: [], large };

  // The other operand may be a constant, which the compiler may have turned into a shift or a mask.
  const written = immediate ?? 1;
  const constants = [...new Set([written, written + 1, written - 1, written / 2, base, 4 * base, bits])]
    .filter(Number.isInteger)
    .map((constant) => () => constant);
  // It is also free to swap the operands of a sum or a product.
  const maySwap = /^(add|imul|and|or|xor)$/.test(mnemonic);
  const small = (operands.length > 1 ? [second] : constants).flatMap((other) => [
    ...combined(first, other),
    ...(maySwap && operands.length > 1 ? combined(other, first) : []),
  ]);
  const powers = [0, 1].map(
    (less): Rule =>
      (execution) =>
        base ** Math.min(first(execution) - less, 4),
  );
  // An index that the source gives as a constant is part of the offset that is added to a pointer.
  return isPointer(resultOf(step) ?? 0) && !second
    ? { small: [], large }
    : { small: [...small, ...powers, first], large };
}

/** Another variable in place of an operand, or one more or less than it. */
function operandChanges({ effects, registers }: Step): Change[] {
  if (effects.mnemonic === 'mov' || effects.mnemonic === 'push') return [];
  return effects.reads
    .filter((register) => register !== ESP)
    .flatMap((register): Change[] => [
      ...[1, -1].map((delta): Change => ({ kind: 'operand', register, compute: (all) => all[register] + delta })),
      ...[...registers.keys()]
        .filter(
          (other) =>
            other !== register && other !== ESP && isPointer(registers[other]) === isPointer(registers[register]),
        )
        .map((other): Change => ({ kind: 'operand', register, compute: (all) => all[other] })),
    ]);
}

/** A neighbouring element or field, or another index. */
function addressChanges({ effects, registers, addressInputs }: Step, { numbers }: Contrast): Change[] {
  const operand = effects.store ?? effects.load;
  if (!operand || effects.repeats || addressInputs.length === 0 || effects.mnemonic === 'push') return [];
  const { base, index } = operand;
  const isFree = (register: number): boolean => register >= 0 && register !== ESP && !effects.reads.includes(register);
  const shifts = isFree(base) && (isPointer(registers[base]) || index >= 0) ? [-4, 4, -8, 8] : [];
  const indices =
    isFree(index) && !isPointer(registers[index])
      ? [...numbers].slice(0, 6).filter((slot) => slot !== registers[index])
      : [];
  return [
    ...shifts.map((delta): Change => ({ kind: 'operand', register: base, compute: (all) => all[base] + delta })),
    ...indices.map((slot): Change => ({ kind: 'operand', register: index, compute: () => slot })),
  ];
}
