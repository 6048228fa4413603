// The locals of a translated function.
import { type StackWindow, WINDOW_COUNT } from './stack-windows.js';

/** The function's argument: which entry to start at. */
export const LABEL = 0;
export const FIRST_REGISTER = 1;
/** The budget, before the ticks that `AbstractState.ticks` counts. */
export const BUDGET_LEFT = 9;
export const TABLES = 10;
export const RULE = 11;
export const X = 12;
export const Y = 13;
/** A copy of the low byte of the register that `AbstractState.lowByteOf` names. */
export const LOW_BYTE = 14;
const FIRST_ORIGIN = 15;
/** Pairs that each keep a lookup: see lookup-cache.ts. The first is for a guarded page, and the rest for an inner loop. */
const FIRST_CACHE = FIRST_ORIGIN + 2 * WINDOW_COUNT;
export const LOOP_CACHES = 3;
export const FIRST_TEMPORARY = FIRST_CACHE + 2 * (1 + LOOP_CACHES);
const TEMPORARIES = 16;
/** How many 32-bit locals follow the argument. */
export const LOCALS = FIRST_TEMPORARY + TEMPORARIES - 1;
export const WIDE_TEMPORARY = LOCALS + 1;

export const virtualOrigin = ({ index }: StackWindow): number => FIRST_ORIGIN + 2 * index;
export const physicalOrigin = (window: StackWindow): number => virtualOrigin(window) + 1;
export const cachedKey = (cache: number): number => FIRST_CACHE + 2 * cache;
export const cachedDistance = (cache: number): number => cachedKey(cache) + 1;
