// Random encodings of the forms in the opcode map. It shares no code with the decoder.
import { FORMS } from '../../../emulator/cpu/opcodes.js';
import { littleEndian } from './build.js';
import type { Random } from './random.js';

export const [EAX, ECX, EDX, EBX, ESP, EBP, ESI, EDI] = [0, 1, 2, 3, 4, 5, 6, 7];
export const [ES, CS, SS, DS, FS, GS] = [0, 1, 2, 3, 4, 5];
export const SEGMENT_PREFIXES = [0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65];

export interface Form {
  opcode: number;
  /** The ModRM reg field, in a group. */
  extension?: number;
  mnemonic: string;
  operands: string[];
  name: string;
}

export const ALL_FORMS: Form[] = Object.entries(FORMS).flatMap(([key, listed]) =>
  [listed].flat().flatMap((text, index) => {
    if (text === undefined) return [];
    const [mnemonic, ...operands] = text.split(/[ ,]/);
    const extension = Array.isArray(listed) ? index : undefined;
    const name = `${Number(key).toString(16)}${extension === undefined ? '' : `/${extension}`} ${text}`;
    return [{ opcode: Number(key), extension, mnemonic, operands, name }];
  }),
);

export interface Address {
  segment: number;
  base?: number;
  index?: number;
  scale: number;
  displacement: number;
  /** A ModRM byte and a displacement, and no more. */
  isBareModRm?: boolean;
}

export interface Choices {
  /** Of the code segment. */
  defaultSize: number;
  operandSize: number;
  addressSize: number;
  segment?: number;
  /** LOCK, REP or REPNE. */
  prefixes: number[];
  inMemory: boolean;
  /** A displacement that fills the address size. `isAlone` if no base register is added to it. */
  displacement(isAlone: boolean): number;
  immediate(code: string): number;
}

const PAIRS_16 = [[EBX, ESI], [EBX, EDI], [EBP, ESI], [EBP, EDI], [ESI], [EDI], [EBP], [EBX]];

function memoryOperand(random: Random, choices: Choices, reg: number) {
  const mode = random.below(3);
  const wide = choices.addressSize === 4;
  const rm = wide && random.oneIn(3) ? 4 : random.below(8);
  const bytes = [(mode << 6) | (reg << 3) | rm];
  let [base, index]: (number | undefined)[] = wide ? [rm] : PAIRS_16[rm];
  let scale = 1;
  if (wide && rm === 4) {
    const sib = random.below(256);
    bytes.push(sib);
    [base, index, scale] = [sib & 7, (sib >> 3) & 7, 1 << (sib >> 6)];
    if (index === ESP) index = undefined;
  }
  if (mode === 0 && (wide ? base === EBP : rm === 6)) base = undefined;
  const size = mode === 2 || base === undefined ? choices.addressSize : mode;
  const displacement = size > 1 ? choices.displacement(base === undefined) : size && (random.value() << 24) >> 24;
  const isBareModRm = base === undefined && bytes.length === 1;
  const segment = choices.segment ?? (base === ESP || base === EBP ? SS : DS);
  return {
    bytes: [...bytes, ...littleEndian(displacement, size)],
    address: { segment, base, index, scale, displacement, isBareModRm },
  };
}

export function encode(random: Random, form: Form, choices: Choices) {
  const { operandSize, addressSize, defaultSize, segment } = choices;
  const prefixes = [...choices.prefixes];
  const insert = (prefix: number) => prefixes.splice(random.below(prefixes.length + 1), 0, prefix);
  if (operandSize !== defaultSize) insert(0x66);
  if (addressSize !== defaultSize) insert(0x67);
  if (segment !== undefined) insert(SEGMENT_PREFIXES[segment]);
  const bytes = [...prefixes, ...(form.opcode > 0xff ? [0x0f] : []), form.opcode & 0xff];

  const reg = form.extension ?? random.below(8);
  let address: Address | undefined;
  let rm: number | undefined;
  if (form.operands.some((code) => /^(E[a-z]|M|Rd)$/.test(code))) {
    if (choices.inMemory && !form.operands.includes('Rd')) {
      const operand = memoryOperand(random, choices, reg);
      bytes.push(...operand.bytes);
      address = operand.address;
    } else {
      rm = random.oneIn(8) ? reg : random.below(8);
      bytes.push(0xc0 | (reg << 3) | rm);
    }
  }
  const immediates: number[] = [];
  for (const code of form.operands) {
    if (code[0] === 'O') {
      address = { segment: segment ?? DS, scale: 1, displacement: choices.displacement(true) };
      bytes.push(...littleEndian(address.displacement, addressSize));
    } else if (code[0] === 'T') address = { segment: segment ?? DS, base: EBX, scale: 1, displacement: 0 };
    else if (code[0] === 'I' || code[0] === 'J') {
      immediates.push(choices.immediate(code));
      bytes.push(...littleEndian(immediates.at(-1), { b: 1, s: 1, w: 2, v: operandSize }[code[1]]));
    }
  }
  return { form, bytes, operandSize, addressSize, segment, prefixes, reg, rm, address, immediates };
}

export type Encoding = ReturnType<typeof encode>;

export const isString = ({ operands }: Form): boolean => operands.some((code) => /^[XY]/.test(code));
