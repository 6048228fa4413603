// The stack in translated code. Accesses go through a window, and what was pushed is remembered, so that an inlined
// call's return address and saved EBP need not be read back.
import { EBP, ESP, RAM_BASE } from '../memory/arena.js';
import { type AccessKind, READ, WRITE } from '../memory/tlb.js';
import { isSame, type StackSlot, type StaticValue } from './abstract-state.js';
import { codeFor, type Emitter } from './emitter.js';
import { physicalOrigin, virtualOrigin } from './locals.js';
import { tlbEntry, wantedTag } from './lookups.js';
import { type Lvalue, memoryAt } from './lvalue.js';
import { ORIGIN_BIAS, StackWindow, type WindowAddress } from './stack-windows.js';
import * as w from './wasm.js';
import { WINDOW_MISSED, WINDOW_START } from './words.js';

/** Where ESP or EBP points, in a window that is opened now if need be. */
export function windowAddressOf(e: Emitter, register: number): WindowAddress | undefined {
  const known = e.state.values[register];
  if (typeof known === 'object') return known;
  if (!e.usesWindows || known !== undefined) return undefined;
  const other = e.state.values[register === ESP ? EBP : ESP];
  const window = new StackWindow(typeof other === 'object' && other.window.index === 0 ? 1 : 0);
  const origin = w.get(virtualOrigin(window));
  e.emit(w.set(virtualOrigin(window), e.register(register)));
  const [first, last] = [window.first, window.last].map((distance) => {
    e.output.writeLater(distance);
    return e.temporary(w.add([], origin));
  });
  const { tag, distance } = tlbEntry(e, first, WRITE);
  e.rarePath(w.unequal(tag, wantedTag(last)), () => {
    e.emit(w.setWord(WINDOW_START, first));
    e.exitWith(WINDOW_MISSED, e.step.virtual);
  });
  e.emit(w.set(physicalOrigin(window), w.add(w.add(origin, ORIGIN_BIAS), distance)));

  const isReplaced = (it: StaticValue): boolean => typeof it === 'object' && it.window.index === window.index;
  e.state.slots = e.state.slots.filter(({ at, value }) => !isReplaced(at) && !isReplaced(value));
  e.state.windows = e.state.windows.with(window.index, window);
  const here = { window, distance: 0 };
  e.state.values = e.state.values.with(register, here);
  return here;
}

interface StackLvalue extends Lvalue {
  /** What is known to have been written there. */
  readonly slot?: StackSlot;
  set(value: w.Value, known?: StaticValue): void;
}

/** Memory at a constant distance from ESP or EBP. */
export function stackAt(e: Emitter, register: number, distance: number, size: number, access: AccessKind): StackLvalue {
  const base = StackWindow.reaches(distance) && !e.step.profile.touchesGuardedPage && windowAddressOf(e, register);
  if (!base || !StackWindow.reaches(base.distance + distance))
    return memoryAt(e, w.add(e.register(register), distance), size, access);
  const at = { window: base.window, distance: base.distance + distance };
  at.window.include(at.distance, size);
  const origin = w.get(physicalOrigin(at.window));
  const offset = RAM_BASE - ORIGIN_BIAS + at.distance;
  const slot = size === 4 ? e.state.slots.find((it) => isSame(it.at, at)) : undefined;
  return {
    slot,
    value: slot?.isCertain ? codeFor(slot.value) : w.load(size, origin, offset),
    set(value, known = typeof value === 'number' ? value | 0 : undefined) {
      e.emit(w.store(size, origin, offset, value));
      e.state.slots = slotsAfterWrite(e.state.slots, at, size, known);
    },
  };
}

function slotsAfterWrite(
  slots: readonly StackSlot[],
  at: WindowAddress,
  size: number,
  value: StaticValue | undefined,
): StackSlot[] {
  const left: StackSlot[] = [];
  for (const slot of slots) {
    // Two windows may overlap.
    if (slot.at.window !== at.window) left.push({ ...slot, isCertain: false });
    else if (slot.at.distance + 4 <= at.distance || at.distance + size <= slot.at.distance) left.push(slot);
  }
  if (size === 4 && value !== undefined) left.push({ at, value, isCertain: true });
  return left;
}

export function push(e: Emitter, value: w.Value): void {
  stackAt(e, ESP, -4, 4, WRITE).set(value);
  e.offsetRegister(ESP, ESP, -4);
}

export function pushRegister(e: Emitter, number: number): void {
  stackAt(e, ESP, -4, 4, WRITE).set(e.register(number), e.state.values[number]);
  e.offsetRegister(ESP, ESP, -4);
}

export function peek(e: Emitter, distance = 0): w.Value {
  return e.temporary(stackAt(e, ESP, distance, 4, READ).value);
}

/** Pops from the stack whose top is in the register `top`. */
export function popRegister(e: Emitter, number: number, top = ESP): void {
  const { slot, value: stored } = stackAt(e, top, 0, 4, READ);
  const value = e.temporary(stored);
  const frame = number === EBP && typeof slot?.value === 'object' ? slot.value : undefined;
  if (frame && !slot?.isCertain) e.bailIf(w.unequal(value, codeFor(frame)));
  e.offsetRegister(ESP, top, 4);
  if (frame) e.setKnown(number, frame);
  else e.setRegister(number, 4, value);
}
