// An access that runs many times in one region nearly always goes where it went before. So it keeps its latest lookup
// in two locals, a key and a distance, and one comparison takes the place of the TLB check.
import type { Operand } from '../cpu/instruction.js';
import { PAGE_SIZE } from '../memory/arena.js';
import { type AccessKind, WRITE } from '../memory/tlb.js';
import { afterUnknownStore, GUARDED_ADDRESS } from './abstract-state.js';
import type { Emitter } from './emitter.js';
import { cachedDistance, cachedKey, LOOP_CACHES } from './locals.js';
import { plainRange, unmarkedRange } from './lookups.js';
import * as w from './wasm.js';

const GUARDED_CACHE = 0;
const FIRST_LOOP_CACHE = 1;

/** Before a loop. No key of a page is 0. */
export function emptyLoopCaches(e: Emitter): string[] {
  for (let cache = FIRST_LOOP_CACHE; cache < FIRST_LOOP_CACHE + LOOP_CACHES; cache++)
    e.emit(w.set(cachedKey(cache), 0), w.set(cachedDistance(cache), 0));
  return [];
}

/** The physical address, as `plainRange` or `unmarkedRange` gives it. Undefined if no cache serves this operand. */
export function cachedRange(e: Emitter, operand: Operand, linear: w.Value, access: AccessKind): w.Value | undefined {
  if (typeof linear === 'number') return undefined;
  const physical = (e.step.profile.touchesGuardedPage ? byAddress : byPage)(e, operand, linear, access);
  if (physical !== undefined && access === WRITE) e.state.slots = afterUnknownStore(e.state.slots);
  return physical;
}

/** In an inner loop. Accesses of one kind through one register share a cache. */
function byPage(e: Emitter, { base, size }: Operand, linear: w.Value, access: AccessKind): w.Value | undefined {
  const [caches, served] = [e.loopCaches, `${base} ${size} ${access}`];
  if (caches && !caches.includes(served) && caches.length < LOOP_CACHES) caches.push(served);
  if (!caches?.includes(served)) return undefined;
  const cache = FIRST_LOOP_CACHE + caches.indexOf(served);
  const address = e.temporary(linear);
  // An address that is not aligned, and so might run over the end of the page, never matches.
  const key = w.or(address, PAGE_SIZE - size);
  e.rarePath(w.unequal(key, w.get(cachedKey(cache))), () =>
    fill(e, cache, w.and(key, -size), w.sub(plainRange(e, address, size, access), address)),
  );
  return e.temporary(w.add(address, w.get(cachedDistance(cache))));
}

/** In a callee that is inlined many times. On a guarded page, a check holds for its own address alone. */
function byAddress(e: Emitter, operand: Operand, linear: w.Value, access: AccessKind): w.Value | undefined {
  if (e.step.isInlined) e.guardedOperand ??= operand;
  if (e.guardedOperand !== operand) return undefined;
  const address = e.temporary(linear);
  const lookUp = (): void =>
    fill(e, GUARDED_CACHE, address, w.sub(unmarkedRange(e, address, operand.size, access), address));
  if (e.isFirstCheck(GUARDED_ADDRESS)) lookUp();
  else e.rarePath(w.unequal(address, w.get(cachedKey(GUARDED_CACHE))), lookUp);
  return e.temporary(w.add(address, w.get(cachedDistance(GUARDED_CACHE))));
}

function fill(e: Emitter, cache: number, key: w.Value, distance: w.Value): void {
  e.emit(w.set(cachedKey(cache), key), w.set(cachedDistance(cache), distance));
}
