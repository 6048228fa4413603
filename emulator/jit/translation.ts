// How one mnemonic is translated.
import type { Instruction } from '../cpu/instruction.js';
import type { Emitter } from './emitter.js';
import type { Value } from './wasm.js';

export interface Translation {
  /** Which forms it handles, if not all. The rest are left to the interpreter. */
  readonly handles?: (instruction: Instruction) => boolean;
  /** A branch returns its condition, or its target if that is only known at run time. */
  // biome-ignore lint/suspicious/noConfusingVoidType: most instructions have nothing to return
  emit(e: Emitter, instruction: Instruction): Value | void;
}

export const isWide = ({ operandSize }: Instruction): boolean => operandSize === 4;
export const hasWideOperand = ({ first }: Instruction): boolean => first.size === 4;
