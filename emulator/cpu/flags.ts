// The bits of EFLAGS, and how results set them. Sizes are in bytes; bits above a value's size are ignored.
//
// Where the manual leaves a flag undefined, both engines still agree: logic, shifts and multiplications clear AF and
// set SF, ZF and PF from the result; shifts and rotations set OF as for a count of 1; all else leaves it unchanged.

export const CF = 1 << 0;
export const ALWAYS_SET = 1 << 1;
export const PF = 1 << 2;
export const AF = 1 << 4;
export const ZF = 1 << 6;
export const SF = 1 << 7;
export const TF = 1 << 8;
export const IF = 1 << 9;
export const DF = 1 << 10;
export const OF = 1 << 11;
export const IOPL_SHIFT = 12;
export const IOPL = 3 << IOPL_SHIFT;
export const NT = 1 << 14;
export const RF = 1 << 16;
export const VM = 1 << 17;
export const AC = 1 << 18;
export const ID = 1 << 21;
export const STATUS_FLAGS = CF | PF | AF | ZF | SF | OF;

export function signExtend(value: number, size: number): number {
  const unused = 32 - size * 8;
  return (value << unused) >> unused;
}

export function topBit(value: number, size: number): number {
  return (value >>> (size * 8 - 1)) & 1;
}

/** SF, ZF and PF. */
export function resultFlags(result: number, size: number): number {
  const signed = signExtend(result, size);
  // Bit n of 0x9669 says whether n has an even number of ones.
  const parity = (0x9669 >> ((result ^ (result >> 4)) & 15)) & 1;
  return (signed === 0 ? ZF : 0) | (signed < 0 ? SF : 0) | (parity * PF);
}

/** Bit n of `carries` is the carry, or borrow, out of bit n. */
function arithmeticFlags(carries: number, result: number, size: number): number {
  const overflow = topBit(carries ^ (carries << 1), size);
  return topBit(carries, size) | (overflow * OF) | ((carries << 1) & AF) | resultFlags(result, size);
}

export function additionFlags(a: number, b: number, sum: number, size: number): number {
  return arithmeticFlags((a & b) | ((a | b) & ~sum), sum, size);
}

export function subtractionFlags(a: number, b: number, difference: number, size: number): number {
  return arithmeticFlags((~a & b) | ((~a | b) & difference), difference, size);
}

/** The conditions of jcc, setcc and cmovcc, by half their encoding. An odd encoding is the opposite. */
export const CONDITIONS = [
  'overflow',
  'below',
  'equal',
  'belowOrEqual',
  'sign',
  'parity',
  'less',
  'lessOrEqual',
] as const;

/** The encoding of the condition that is CF itself. */
export const BELOW = 2;

/** A bit that is free in the status flags, for SF ≠ OF. With it, each condition is "any of these bits". */
export const LESS = 1 << 3;
export const CONDITION_MASKS: readonly number[] = [OF, CF, ZF, CF | ZF, SF, PF, LESS, LESS | ZF];

export function conditionHolds(condition: number, flags: number): boolean {
  const less = ((flags >> 4) ^ (flags >> 8)) & LESS;
  return (((flags | less) & CONDITION_MASKS[condition >> 1]) !== 0) !== ((condition & 1) === 1);
}
