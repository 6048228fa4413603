// A register or memory operand that has passed its checks, so that reading or writing it cannot bail out.
import type { Operand } from '../cpu/instruction.js';
import { RAM_BASE } from '../memory/arena.js';
import type { AccessKind } from '../memory/tlb.js';
import type { Emitter } from './emitter.js';
import { cachedRange } from './lookup-cache.js';
import { plainRange, unmarkedRange } from './lookups.js';
import * as w from './wasm.js';

export interface Lvalue {
  /** Zero-extended. Use it before anything is written. */
  readonly value: w.Value;
  set(value: w.Value): void;
}

export function memoryAt(e: Emitter, linear: w.Value, size: number, access: AccessKind, operand?: Operand): Lvalue {
  const cached = operand && cachedRange(e, operand, linear, access);
  const physical = cached ?? (e.step.profile.touchesGuardedPage ? unmarkedRange : plainRange)(e, linear, size, access);
  return { value: w.load(size, physical, RAM_BASE), set: (value) => e.emit(w.store(size, physical, RAM_BASE, value)) };
}
