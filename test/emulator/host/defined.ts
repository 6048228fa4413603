// What the manuals define of an outcome, so that the comparison holds on Intel's CPUs and on AMD's.
import { Decoder, DecoderOptions, RflagsBits } from 'iced-x86';
import { hex } from '../support/build.js';
import { ECX, isString } from '../support/encoder.js';
import type { Trial } from './cases.js';
import { EFLAGS, type Outcome, SELECTORS, STATE_NAMES } from './world.js';

const FLAGS = { CF: 1, PF: 4, AF: 0x10, ZF: 0x40, SF: 0x80, OF: 0x800 };
const STATUS = 0x8d5;
/** TF is how the host steps, and Linux does not pass RF on faithfully. */
const NOT_OBSERVABLE = 0x1_0100;
const MEMORY_FAULTS = [12, 13, 14];
/** With several accesses, the manuals say neither which faults first nor what the others have done by then. */
const SEVERAL_ACCESSES = /^(pusha|popa|enter|bound|cmpxchg8b|loadPointer|callFar|jmpFar|cmps|movs)$/;
const SHIFTS = /^(rol|ror|rcl|rcr|shl|shr|sar|shld|shrd)$/;

/** iced-x86's reading of the bytes. */
export function secondOpinion(bytes: number[], bits: number) {
  const decoder = new Decoder(bits, Uint8Array.from(bytes), DecoderOptions.NoInvalidCheck);
  const instruction = decoder.decode();
  const { length, rflagsUndefined } = instruction;
  instruction.free();
  decoder.free();
  const names = Object.keys(FLAGS).filter((name) => rflagsUndefined & RflagsBits[name]);
  return { length, undefinedFlags: names.reduce((mask, name) => mask | FLAGS[name], 0) };
}

function shiftCount({ encoding: { form, immediates }, state }: Trial): number {
  return (form.operands.includes('CL') ? state[ECX] : (immediates[0] ?? 1)) & 31;
}

function undefinedFlags(trial: Trial): number {
  const { form, operandSize } = trial.encoding;
  if (!SHIFTS.test(form.mnemonic)) return secondOpinion([...trial.bytes, 0, 0, 0, 0], 32).undefinedFlags;
  const count = shiftCount(trial);
  const losesCarry = /^sh[lr]$/.test(form.mnemonic) && count >= (form.operands[0] === 'Eb' ? 8 : operandSize * 8);
  return (
    (count > 1 ? FLAGS.OF : 0) | (count > 0 && form.mnemonic[0] === 's' ? FLAGS.AF : 0) | (losesCarry ? FLAGS.CF : 0)
  );
}

/** Whether the manuals say what this trial does at all. The outcome is the emulator's. */
export function isDefined(trial: Trial, { vector, changed }: Outcome): boolean {
  const { form, operandSize, address } = trial.encoding;
  if (/^sh[lr]d$/.test(form.mnemonic) && shiftCount(trial) > operandSize * 8) return false;
  // Whether an operand that keeps its value must be writable.
  if (form.mnemonic === 'arpl' && address && vector === undefined && changed.length === 0) return false;
  return !(address && vector !== undefined && SHIFTS.test(form.mnemonic) && shiftCount(trial) === 0);
}

/** Gives a function that reduces an outcome of this trial to its defined parts, as text. */
export function definedPartOf(trial: Trial): (outcome: Outcome) => Record<string, string> {
  const { form, reg, address } = trial.encoding;
  const { mnemonic } = form;
  const unspecified = undefinedFlags(trial);
  const hasSeveral =
    SEVERAL_ACCESSES.test(mnemonic) || (address !== undefined && /^(push|pop|call|arpl)$/.test(mnemonic));
  return ({ state, vector, error, cr2, digest, changed }) => {
    const faulted = MEMORY_FAULTS.includes(vector);
    // Intel's CPUs put the flags back when a repeated comparison faults, and AMD's need not.
    const ignored = unspecified | NOT_OBSERVABLE | (faulted && /^(cmps|scas)$/.test(mnemonic) ? STATUS : 0);
    const values = state.with(EFLAGS, state[EFLAGS] & ~ignored);
    if (mnemonic === 'lar') values[reg] &= ~0xf_0000;
    // The way back from the kernel may clear the low bits of a null selector.
    const shown = values.map((value, index) => hex(index >= SELECTORS && value < 4 ? 0 : value));
    const part = Object.fromEntries(STATE_NAMES.map((name, index) => [name, shown[index]]));
    part.memory = `${changed.map((pair) => pair.map(hex).join('=')).join(' ')} #${hex(digest)}`;
    part.exception = vector === undefined ? 'none' : [vector, error ?? [], cr2 ?? []].flat().map(hex).join(' ');
    if (!faulted || !hasSeveral) return part;
    // A fault that names a selector is about no access.
    if (vector === 14 || error === 0) part.exception = 'a memory fault';
    if (isString(form)) return part;
    return mnemonic === 'popa' ? { exception: part.exception, eip: part.eip, esp: part.esp } : { ...part, memory: '' };
  };
}
