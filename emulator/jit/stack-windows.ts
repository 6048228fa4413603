// Most memory accesses go to the stack, at small known distances from ESP or EBP, and nearly always to one page. So
// the first of them checks the TLB once for a window that holds all that follow, and those need no check at all.
// How wide the window must be is known only afterwards, and is patched into the check.
import { NO_REGISTER, type Operand } from '../cpu/instruction.js';
import { EBP, ESP } from '../memory/arena.js';

/** Accesses further than this from where the register pointed at the check get a check of their own. */
const MAX_DISTANCE = 1024;

export class StackWindow {
  private lowest = MAX_DISTANCE;
  private highest = -MAX_DISTANCE;
  /** Where in the function's bytes the distances to the window's first and last byte stand. */
  readonly patches: number[] = [];

  /** `local` holds the amount to add to a virtual address in the window to get the physical one. */
  constructor(readonly local: number) {}

  static reaches(distance: number): boolean {
    return Math.abs(distance) < MAX_DISTANCE;
  }

  include(distance: number, size: number, bytes: number[]): void {
    this.lowest = Math.min(this.lowest, distance);
    this.highest = Math.max(this.highest, distance + size - 1);
    [this.lowest, this.highest].forEach((bound, index) => {
      // A signed LEB128 number, padded to two bytes.
      bytes[this.patches[index]] = (bound & 0x7f) | 0x80;
      bytes[this.patches[index] + 1] = (bound >> 7) & 0x7f;
    });
  }
}

/** A register is known to point `distance` bytes past the origin of a window. */
export interface Anchor {
  readonly window: StackWindow;
  readonly distance: number;
}

export const isStackRegister = (number: number): boolean => number === ESP || number === EBP;

export function isOnStack({ kind, base, index }: Operand): boolean {
  return kind === 'memory' && isStackRegister(base) && index === NO_REGISTER;
}
