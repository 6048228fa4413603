// An instruction's operands in translated code.
import { CODE_OR_DATA, DOWN_OR_CONFORMING, EXECUTABLE, PRESENT, READ_WRITE } from '../cpu/descriptor.js';
import { FS, NO_REGISTER, type Operand } from '../cpu/instruction.js';
import { SEGMENT_ATTRIBUTES, SEGMENT_BASE, SEGMENT_LIMIT } from '../memory/arena.js';
import { type AccessKind, READ } from '../memory/tlb.js';
import type { Emitter } from './emitter.js';
import { type Lvalue, memoryAt } from './lvalue.js';
import { stackAt } from './stack.js';
import { isOnStack } from './stack-windows.js';
import * as w from './wasm.js';

const WRITABLE_DATA = PRESENT | CODE_OR_DATA | READ_WRITE;

export function offsetOf(e: Emitter, { base, index, scale, value }: Operand): w.Value {
  const scaled = index === NO_REGISTER ? 0 : w.shl(e.register(index), scale);
  return w.add(base === NO_REGISTER ? scaled : w.add(e.register(base), scaled), value);
}

/** `Translator` enters translated code only while ES, SS and DS are flat, so only FS and GS need checks. */
function linearAddress(e: Emitter, operand: Operand): w.Value {
  const { segment, size } = operand;
  if (segment < FS) return offsetOf(e, operand);
  const offset = e.temporary(offsetOf(e, operand));
  const limit = w.word(SEGMENT_LIMIT + segment);
  const kind = w.and(w.word(SEGMENT_ATTRIBUTES + segment), WRITABLE_DATA | EXECUTABLE | DOWN_OR_CONFORMING);
  const isOutside = w.or(w.below(limit, offset), w.below(w.sub(limit, offset), size - 1));
  e.bailIf(w.or(w.unequal(kind, WRITABLE_DATA), isOutside));
  return w.add(offset, w.word(SEGMENT_BASE + segment));
}

/** An lvalue for WRITE may be read as well. */
export function lvalue(e: Emitter, operand: Operand, access: AccessKind): Lvalue {
  const { kind, size, value: number } = operand;
  if (isOnStack(operand) && operand.segment < FS) return stackAt(e, operand.base, operand.value, size, access);
  if (kind === 'memory') return memoryAt(e, linearAddress(e, operand), size, access, operand);
  return {
    // A getter, so that a register that is only written is not loaded first.
    get value() {
      return e.register(number, size);
    },
    set: (value) => e.setRegister(number, size, value),
  };
}

/** Reads an operand now. */
export function read(e: Emitter, operand: Operand): w.Value {
  return operand.kind === 'immediate' ? operand.value : e.temporary(lvalue(e, operand, READ).value);
}
