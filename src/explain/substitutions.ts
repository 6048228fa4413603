// The experiment "another name here": where unoptimised code uses a variable or a field, it gets another that the
// source could have named in its place. Each has an address of its own, so the access only has to be moved.
import type { Effects, MemoryOperand } from '../debuginfo/code/effects.js';
import type { SourceLine } from '../debuginfo/debug-info.js';
import { AT } from '../debuginfo/dwarf/constants.js';
import { evaluateLocation } from '../debuginfo/dwarf/location.js';
import { EBP, NO_GUEST } from '../debuginfo/guest.js';
import { strip, type Type } from '../debuginfo/index.js';
import { membersOf } from '../debuginfo/values/types.js';
import type { KernelCode } from '../monitor/kernel-code.js';
import { type Change, hasResult } from './changes.js';
import { frameOf } from './statements.js';
import type { Step } from './step.js';

interface Named {
  name: string;
  address: number;
  type: Type;
  line?: number;
}

export function substitutions(code: KernelCode, step: Step): Change[] {
  const { effects, load, store } = step;
  const [operand, access] = [effects.load ?? effects.store, load ?? store];
  if (!operand || !access || operand.base < 0 || effects.reads.includes(operand.base) || effects.repeats) return [];
  const choices = operand.base === EBP && operand.index < 0 ? variablesAt(code, step) : fieldsAt(code, step);
  const used = choices.find(({ address }) => address === access.address);
  if (!used) return [];
  // A macro, or an operator such as ++, uses one name in several instructions.
  const twins = sameAccessOnLine(code, effects, operand);
  const groups = [[], ...(twins.length > 1 ? [twins] : []), ...twins.map((twin) => [twin])];
  const renamings = choices
    .filter((other) => other !== used && sortOf(other.type) === sortOf(used.type))
    .flatMap((other): Change[] => {
      const change = {
        kind: 'operand',
        register: operand.base,
        compute: (registers: number[]) => registers[operand.base] + other.address - used.address,
        names: { used: used.name, other: other.name },
      } as const;
      return groups.map((alsoAt) => ({ ...change, alsoAt }));
    });
  return operand.base === EBP ? renamings : [...renamings, ...variablesFor(code, step, used)];
}

/** A variable in place of a field that is read. */
function variablesFor(code: KernelCode, step: Step, used: Named): Change[] {
  const variables = !step.store && hasResult(step) && step.effects.mnemonic === 'mov' ? variablesAt(code, step) : [];
  return variables
    .filter(({ type }) => sortOf(type) === sortOf(used.type))
    .map(({ name, address }) => ({
      kind: 'result',
      register: step.usedRegisters[0],
      compute: ({ registers, word }) => word(address + registers[EBP] - step.registers[EBP]),
      names: { used: used.name, other: name },
    }));
}

/** Where the variable is declared that a step stores to. */
export function declarationOf(code: KernelCode, step: Step): SourceLine | undefined {
  const { line } = variablesAt(code, step).find(({ address }) => address === step.store?.address) ?? {};
  const { file } = code.info.lineAt(step.effects.address) ?? {};
  return file && line ? { file, line, function: code.sourceFunction(step.effects.address) } : undefined;
}

function variablesAt({ info }: KernelCode, step: Step): Named[] {
  const [point] = info.programPointsAt(step.effects.address);
  if (!point || !step.frame) return [];
  const line = info.lineAt(step.effects.address)?.line ?? 0;
  return [...point.scope.parameters, ...point.scope.locals].flatMap(({ name, die }) => {
    const expression = (die.number(AT.decl_line) ?? 0) <= line && die.block(AT.location);
    const [piece] = expression ? evaluateLocation(expression, frameOf(step, die.unit, NO_GUEST)) : [];
    return piece?.kind === 'memory'
      ? [{ name, address: piece.address, type: info.globals.typeReader.read(die.type), line: die.number(AT.decl_line) }]
      : [];
  });
}

/** The fields of the structure that a step reaches through a pointer variable. An array stands for its first element. */
function fieldsAt(code: KernelCode, { addressInputs: [fetch], effects, registers }: Step): Named[] {
  const pointer = fetch?.load && variablesAt(code, fetch).find(({ address }) => address === fetch.load?.address);
  const type = pointer && strip(pointer.type);
  if (type?.kind !== 'pointer') return [];
  const start = registers[(effects.load ?? effects.store)?.base ?? 0];
  return membersOf(type.target).map(({ name, offset, type: own }) => {
    const plain = strip(own);
    const isArray = plain.kind === 'array';
    return {
      name: `${pointer?.name}->${name}${isArray ? '[0]' : ''}`,
      address: start + offset,
      type: isArray ? plain.element : own,
    };
  });
}

function sortOf(type: Type): string {
  const plain = strip(type);
  return `${plain.kind} ${plain.size} ${plain.kind === 'pointer' ? strip(plain.target).size : ''}`;
}

function sameAccessOnLine(code: KernelCode, { address }: Effects, { base, offset }: MemoryOperand): Effects[] {
  const { lines } = code.info;
  const isSame = (operand?: MemoryOperand): boolean => operand?.base === base && operand.offset === offset;
  const own = lines.rowAt(address);
  return code.instructionsOf(code.entryOf(address) ?? 0).filter((other) => {
    const row = other.address !== address && (isSame(other.load) || isSame(other.store)) && lines.rowAt(other.address);
    return row && row.line === own?.line && (base !== EBP || row.column === own.column);
  });
}
