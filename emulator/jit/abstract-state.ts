// The translator's abstract state at one point of a region: where each guest register is, which values are constants,
// and which checks have passed. With it, registers stay in locals until the region is left, and no check is made twice.
import type { FlagRule } from './flag-rules.js';
import { type StackWindow, WINDOW_COUNT, type WindowAddress } from './stack-windows.js';

export const REGISTER_NUMBERS = [0, 1, 2, 3, 4, 5, 6, 7];

// Keys for `checked`. Those of TLB entries are not negative.
export const IO_PRIVILEGE = -1;
export const GUARDED_ADDRESS = -2;

/** A value that needs no local: a constant, or an address in a stack window. */
export type StaticValue = number | WindowAddress;

/** A doubleword on the stack to which a known value was written. */
export interface StackSlot {
  readonly at: WindowAddress;
  readonly value: StaticValue;
  /** False after a store that may alias it. The value must then be checked before use. */
  readonly isCertain: boolean;
}

/** Its arrays are never changed, so a shallow copy is a copy. */
export interface AbstractState {
  /** By register. Only ESP and EBP hold window addresses. */
  values: readonly (StaticValue | undefined)[];
  /** One bit for each register that is in its local. */
  loaded: number;
  /** One bit for each register whose word is out of date. */
  dirty: number;
  /** The register whose low byte is also in the LOW_BYTE local, so that reading it back needs no masking. */
  lowByteOf: number | undefined;
  /** A rule whose x and y are in locals; or the rule's id is in a local too; or all three are in their words. */
  flags: FlagRule | 'in locals' | 'in words';
  flagsDirty: boolean;
  /** Instructions retired but not yet taken from the budget. */
  ticks: number;
  /** How many more instructions the budget is known to allow. */
  allowed: number;
  /** The checks that have passed: mostly of TLB entries, by `entryKey`. The TLB does not change while a region runs. */
  checked: readonly number[];
  windows: readonly (StackWindow | undefined)[];
  slots: readonly StackSlot[];
}

/** The state in which a region is entered and left: all registers and flags are in their words of the arena. */
export function emptyState(checked: readonly number[] = []): AbstractState {
  return {
    values: REGISTER_NUMBERS.map(() => undefined),
    loaded: 0,
    dirty: 0,
    lowByteOf: undefined,
    flags: 'in words',
    flagsDirty: false,
    ticks: 0,
    allowed: 0,
    checked,
    windows: Array.from({ length: WINDOW_COUNT }, () => undefined),
    slots: [],
  };
}

export function isSame(a: StaticValue | undefined, b: StaticValue | undefined): boolean {
  if (typeof a !== 'object' || typeof b !== 'object') return a === b;
  return a.window === b.window && a.distance === b.distance;
}

export function afterUnknownStore(slots: readonly StackSlot[]): readonly StackSlot[] {
  return slots.map((slot) => (slot.isCertain ? { ...slot, isCertain: false } : slot));
}

/** One bit for each register that needs no local. */
function bitsOfKnown(values: AbstractState['values']): number {
  return REGISTER_NUMBERS.reduce((bits, number) => (values[number] === undefined ? bits : bits | (1 << number)), 0);
}

/** What can be made to hold where two paths meet, by moving values between locals and words on each. */
export function meet(a: AbstractState, b: AbstractState): AbstractState {
  const values = a.values.map((value, number) => (isSame(value, b.values[number]) ? value : undefined));
  const dirty = a.dirty | b.dirty;
  const flags = a.flags === b.flags ? a.flags : [a.flags, b.flags].includes('in words') ? 'in words' : 'in locals';
  return {
    values,
    loaded: (dirty | (a.loaded & b.loaded)) & ~bitsOfKnown(values),
    dirty,
    lowByteOf: undefined,
    flags,
    flagsDirty: flags !== 'in words' && (a.flagsDirty || b.flagsDirty),
    ticks: a.ticks,
    allowed: Math.min(a.allowed, b.allowed),
    checked: a.checked.filter((key) => b.checked.includes(key)),
    windows: a.windows.map((window, index) => (window === b.windows[index] ? window : undefined)),
    slots: a.slots.flatMap((slot) => {
      const other = b.slots.find(({ at, value }) => isSame(at, slot.at) && isSame(value, slot.value));
      return other ? [slot.isCertain ? other : slot] : [];
    }),
  };
}

/** The state assumed at the head of a loop. `written` has a bit for each register that it may change. */
export function loopInvariant(before: AbstractState, written: number, allowed: number): AbstractState {
  const values = before.values.map((value) => (typeof value === 'object' ? value : undefined));
  const inWindows = bitsOfKnown(values);
  return {
    ...before,
    values,
    loaded: written & ~inWindows,
    dirty: written | inWindows,
    lowByteOf: undefined,
    flags: 'in locals',
    flagsDirty: true,
    ticks: 0,
    allowed,
    slots: afterUnknownStore(before.slots),
  };
}

/** Whether ESP, EBP and the windows are as `wanted` says. A loop's body cannot break the rest of its invariant. */
export function keepsInvariant(state: AbstractState, wanted: AbstractState): boolean {
  return (
    wanted.values.every((value, number) => value === undefined || isSame(value, state.values[number])) &&
    wanted.windows.every((window, index) => !window || window === state.windows[index])
  );
}
