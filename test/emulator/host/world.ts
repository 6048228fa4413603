// The surroundings that the host's CPU and the emulator are both given: ring 3, a few pages, and an LDT.
import { Random } from '../support/random.js';

export const PAGE = 4096;
/** Two writable pages, then a read-only one. */
export const DATA = 0x1000_0000;
export const WRITABLE_BYTES = 2 * PAGE;
export const CODE = DATA + 0x8000;
export const ENTRY = CODE + 1;
/** Nothing else is mapped in this range. Outside it, the host has pages of its own. */
export const RESERVED = DATA - 0x10_0000;
export const RESERVED_SIZE = 0x20_0000;
export const BACKGROUND = new Random(0).bytes(3 * PAGE);

export const CODE_BYTES = 32;
export const PATCHES = 4;
export const PATCH_BYTES = 16;
export const LISTED_CHANGES = 8;

const ALL = 0xffff_ffff;
const NEAR = DATA - 0x100;

const DESCRIPTIONS = {
  flatCode: { base: 0, limit: ALL, code: true },
  flat: { base: 0, limit: ALL },
  wrapping: { base: 0xf000_0000, limit: ALL },
  near: { base: NEAR, limit: 0xffff },
  short: { base: DATA + 0x40, limit: 0x7ff },
  pageLimit: { base: DATA, limit: 0xfff, inPages: true },
  readOnly: { base: NEAR, limit: 0xffff, restricted: true },
  expandDown: { base: DATA, limit: 0x7ff, expandsDown: true },
  data16: { base: NEAR, limit: 0xffff, small: true },
  expandDown16: { base: DATA, limit: 0x7ff, expandsDown: true, small: true },
  nearCode: { base: NEAR, limit: 0x8fff, code: true },
  code16: { base: NEAR, limit: 0xffff, code: true, small: true },
  executeOnly: { base: NEAR, limit: 0xffff, code: true, restricted: true },
  absentData: { base: 0, limit: ALL, absent: true },
  absentCode: { base: 0, limit: ALL, code: true, absent: true },
  flatReadOnly: { base: 0, limit: ALL, restricted: true },
};

export const LDT = Object.entries(DESCRIPTIONS).map(([name, description], index) => ({
  ...{ code: false, restricted: false, expandsDown: false, small: false, absent: false },
  ...{ name, selector: index * 8 + 7, inPages: description.limit === ALL, ...description },
}));
export type Segment = (typeof LDT)[number];
export const SEGMENTS = Object.fromEntries(LDT.map((segment) => [segment.name, segment]));

export const STATE_NAMES = 'eax ecx edx ebx esp ebp esi edi eip eflags es cs ss ds fs gs'.split(' ');
export const [EIP, EFLAGS, SELECTORS] = [8, 9, 10];

export interface Case {
  /** In the order of STATE_NAMES. */
  state: number[];
  bytes: number[];
  patches: { at: number; bytes: number[] }[];
  /** It may leave the code page, so the host must step it with TF. */
  branches: boolean;
}

export interface Outcome {
  state: number[];
  /** Undefined if the instruction ended normally. */
  vector?: number;
  error?: number;
  cr2?: number;
  /** Of all changed words of memory; then the first few, as address and value. */
  digest: number;
  changed: number[][];
}

/** The prefix that gives 64-bit mode 32-bit addresses, the instruction, and breakpoints that end the case. */
export function codeOf({ bytes }: Case): Uint8Array {
  const code = new Uint8Array(CODE_BYTES).fill(0xcc);
  code.set([0x67, ...bytes]);
  return code;
}
