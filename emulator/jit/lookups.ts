// The TLB check, inline. Each function bails out unless the access is a plain one to RAM.
import { GUARD_MAP_BASE, OFFSET_MASK, PAGE_SHIFT, PAGE_SIZE } from '../memory/arena.js';
import { type AccessKind, ENTRY_MASK, ENTRY_SHIFT, EXECUTE, GUARDED, tagOf, WRITE } from '../memory/tlb.js';
import { afterUnknownStore } from './abstract-state.js';
import type { Emitter } from './emitter.js';
import { TABLES } from './locals.js';
import * as w from './wasm.js';

export interface TlbEntry {
  readonly tag: w.Value;
  /** Turns a virtual address into the physical one, when added. */
  readonly distance: w.Value;
}

/** Names a virtual page together with a kind of access. */
export const entryKey = (virtual: number, access: AccessKind): number => (virtual >>> PAGE_SHIFT) * 4 + access / WRITE;

export function tlbEntry(e: Emitter, linear: w.Value, access: AccessKind): TlbEntry {
  const offset = w.and(w.shr(linear, ENTRY_SHIFT), ENTRY_MASK);
  const [base, fixed] =
    typeof offset === 'number' ? [w.get(TABLES), access + offset] : [e.temporary(w.add(w.get(TABLES), offset)), access];
  return { tag: w.load(4, base, fixed), distance: w.load(4, base, fixed + 4) };
}

/** The entry is chosen by a range's first byte and compared with its last, so a range across two pages misses. */
export const wantedTag = (lastByte: w.Value): w.Value => w.or(lastByte, OFFSET_MASK);

/** The page must still be mapped to the code that was translated. */
export function checkCodePage(e: Emitter, virtual: number, physical: number): void {
  if (!e.isFirstCheck(entryKey(virtual, EXECUTE))) return;
  const { tag, distance } = tlbEntry(e, virtual, EXECUTE);
  e.bailIf(w.or(w.xor(tag, tagOf(virtual)), w.xor(distance, (physical - virtual) | 0)));
}

/** The physical address of a range of up to 4096 bytes on a page that has no marks in the guard map. */
export function plainRange(e: Emitter, linear: w.Value, bytes: w.Value, access: AccessKind): w.Value {
  const address = e.temporary(linear);
  const { tag, distance } = tlbEntry(e, address, access);
  const isFixed =
    typeof address === 'number' &&
    typeof bytes === 'number' &&
    bytes > 0 &&
    (address & OFFSET_MASK) + bytes <= PAGE_SIZE;
  if (!isFixed || e.isFirstCheck(entryKey(address, access)))
    e.bailIf(w.unequal(tag, wantedTag(w.add(address, w.sub(bytes, 1)))));
  if (access === WRITE) e.state.slots = afterUnknownStore(e.state.slots);
  return e.temporary(w.add(distance, address));
}

/** The physical address of up to 4 bytes that have no marks, although their page may. */
export function unmarkedRange(e: Emitter, linear: w.Value, size: number, access: AccessKind): w.Value {
  const address = e.temporary(linear);
  const { tag, distance } = tlbEntry(e, address, access);
  e.bailIf(w.unequal(w.or(tag, GUARDED), wantedTag(w.add(address, size - 1))));
  const physical = e.temporary(w.add(distance, address));
  const marks = w.shr(w.load(2, w.shr(physical, 3), GUARD_MAP_BASE), w.and(physical, 7));
  e.rarePath(w.and(marks, (1 << size) - 1), () => e.bailIf(w.and(w.not(tag), GUARDED)));
  if (access === WRITE) e.state.slots = afterUnknownStore(e.state.slots);
  return physical;
}
