// One executed instruction in a recording, with the earlier steps on which it depends.
import type { Effects } from '../debuginfo/code/effects.js';

/** One call of a function. */
export interface Activation {
  /** The step that made the call; undefined if it was under way when the recording began. */
  call: Step | undefined;
  stackPointer: number;
  start: number;
  /** Whether the recording has it from its first instruction. */
  isWhole: boolean;
}

export interface Step {
  /** The clock just before it. */
  time: number;
  effects: Effects;
  activation: Activation;
  /** The general registers just before it. */
  registers: number[];
  flags: number;
  /** The steps that made the values which it computes with, and those that made the address of its memory operand. */
  inputs: Step[];
  addressInputs: Step[];
  /** The steps that use what it made, and which of its registers they take that from. */
  users: Step[];
  usedRegisters: number[];
  load?: MemoryAccess;
  store?: MemoryAccess;
  /** What an assignment has replaced. */
  replaced?: number;
  /** The general registers just after it. */
  after: number[];
  /** Where the load's bytes come from, if no step of the recording: stack that was never set, or another process. */
  origin?: 'unset' | 'foreign';
  /** In unoptimised code: the function's variables, just before it. */
  frame?: MemoryAccess;
  /** For a load of `foreign` origin: what this process had stored there. */
  overwritten?: number;
  /** For a call that was stepped over: the function called. Its inputs are the arguments. */
  callee?: number;
  /** Where the CPU went next. */
  next: number;
  /** The latest conditional branch of the same activation. */
  previousBranch: Step | undefined;
}

export interface MemoryAccess {
  address: number;
  bytes: Uint8Array;
}

/** Up to four bytes, as a number. */
export function wordOf({ bytes }: Pick<MemoryAccess, 'bytes'>): number {
  return bytes.subarray(0, 4).reduceRight((word, byte) => (word << 8) | byte, 0) >>> 0;
}

/** The value that a step has made: what it stored, or else the register that later steps use. */
export function resultOf(step: Step): number | undefined {
  if (step.store) return step.store.bytes.length <= 4 ? wordOf(step.store) : undefined;
  const [register] = step.usedRegisters;
  return register === undefined ? undefined : step.after[register];
}

/** The number that a step has been given, if it stores so few bytes of it that some of its bits are lost. */
export function truncatedValue({ effects, inputs: [source], store, registers }: Step): number | undefined {
  if (effects.mnemonic !== 'mov' || !store || !source) return undefined;
  const isWord = source.load?.bytes.length === 4 || /^(add|imul|shl|call)$/.test(source.effects.mnemonic);
  if (!isWord) return undefined;
  const value = registers[effects.reads[0]];
  return value < 2 ** 31 && value >= 256 ** store.bytes.length ? value : undefined;
}

/** Whether a step only moves a value from one place to another. */
export function isCopy({ effects, callee }: Step): boolean {
  return (
    callee === undefined && /^(mov|movzx|push|pop|xchg)$/.test(effects.mnemonic) && effects.immediate === undefined
  );
}
