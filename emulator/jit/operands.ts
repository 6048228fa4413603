// Operands and the stack in translated code, with the TLB check inline.
import { CODE_OR_DATA, DOWN_OR_CONFORMING, EXECUTABLE, PRESENT, READ_WRITE } from '../cpu/descriptor.js';
import { FS, NO_REGISTER, type Operand } from '../cpu/instruction.js';
import {
  EBP,
  ESP,
  GUARD_MAP_BASE,
  OFFSET_MASK,
  RAM_BASE,
  SEGMENT_ATTRIBUTES,
  SEGMENT_BASE,
  SEGMENT_LIMIT,
} from '../memory/arena.js';
import { type Access, ENTRY_MASK, ENTRY_SHIFT, GUARDED, READ, WRITE } from '../memory/tlb.js';
import { type Emitter, TABLES, WINDOW_LOCALS } from './emitter.js';
import { type Anchor, isOnStack, StackWindow } from './stack-windows.js';
import * as w from './wasm.js';
import { WINDOW_MISSED } from './words.js';

const WRITABLE_DATA = PRESENT | CODE_OR_DATA | READ_WRITE;

/** An operand that has passed its checks, so that using it cannot bail out. */
export interface Place {
  /** Zero-extended, and evaluated where it is used. */
  readonly value: w.Value;
  set(value: w.Value): void;
}

interface Lookup {
  readonly tag: w.Value;
  readonly wanted: w.Value;
  /** Turns the address in the local into a physical one. */
  readonly toPhysical: w.Code;
}

export function offsetOf(e: Emitter, { base, index, scale, value }: Operand): w.Value {
  const scaled = index === NO_REGISTER ? 0 : w.shl(e.register(index), scale);
  if (base === NO_REGISTER) return index === NO_REGISTER ? value : w.add(scaled, value);
  return w.add(w.add(e.register(base), scaled), value);
}

/** The driver enters translated code only while ES, SS and DS are flat, so only FS and GS need checks. */
function linearAddress(e: Emitter, operand: Operand): w.Value {
  const { segment, size } = operand;
  if (segment < FS) return offsetOf(e, operand);
  const offset = e.keep(offsetOf(e, operand));
  const limit = w.word(SEGMENT_LIMIT + segment);
  const kind = w.and(w.word(SEGMENT_ATTRIBUTES + segment), WRITABLE_DATA | EXECUTABLE | DOWN_OR_CONFORMING);
  const isOutside = w.or(w.below(limit, offset), w.below(w.sub(limit, offset), size - 1));
  e.bailIf(w.or(w.unequal(kind, WRITABLE_DATA), isOutside));
  return w.add(offset, w.word(SEGMENT_BASE + segment));
}

const entryFor = (linear: w.Value): w.Value => w.add(w.get(TABLES), w.and(w.shr(linear, ENTRY_SHIFT), ENTRY_MASK));

/** The TLB's entry for a range that starts at the address in a local. */
function lookUp(e: Emitter, address: number, lastOffset: w.Value, access: Access): Lookup {
  const entry = e.keep(entryFor(w.get(address)));
  return {
    tag: w.load(4, entry, access),
    // The entry is chosen by the first byte and compared with the last, so a range across two pages misses.
    wanted: w.or(w.add(w.get(address), lastOffset), OFFSET_MASK),
    toPhysical: w.set(address, w.add(w.get(address), w.load(4, entry, access + 4))),
  };
}

/** The physical address of a range of up to 4096 bytes on a page that has no marks in the guard map. */
export function plainRange(e: Emitter, linear: w.Value, bytes: w.Value, access: Access): w.Value {
  const address = e.temporary(linear);
  const { tag, wanted, toPhysical } = lookUp(
    e,
    address,
    typeof bytes === 'number' ? bytes - 1 : w.sub(bytes, 1),
    access,
  );
  e.bailIf(w.unequal(tag, wanted));
  e.emit(toPhysical);
  return w.get(address);
}

/** The physical address of up to 4 bytes that have no marks, although their page may. */
function unmarkedRange(e: Emitter, linear: w.Value, size: number, access: Access): w.Value {
  const address = e.temporary(linear);
  const { tag, wanted, toPhysical } = lookUp(e, address, size - 1, access);
  e.bailIf(w.unequal(w.or(tag, GUARDED), wanted));
  e.emit(toPhysical);
  const marks = w.shr(w.load(2, w.shr(w.get(address), 3), GUARD_MAP_BASE), w.and(w.get(address), 7));
  e.bailIf(w.and(marks, w.mul(w.and(w.not(tag), GUARDED), (1 << size) - 1)));
  return w.get(address);
}

function memoryAt(e: Emitter, linear: w.Value, size: number, access: Access): Place {
  const physical = (e.step.instruction.touchesGuardedPage ? unmarkedRange : plainRange)(e, linear, size, access);
  return ramAt(e, physical, size);
}

function ramAt(e: Emitter, physical: w.Value, size: number): Place {
  return { value: w.load(size, physical, RAM_BASE), set: (value) => e.emit(w.store(size, physical, RAM_BASE, value)) };
}

function openWindow(e: Emitter, register: number): Anchor {
  const taken = e.known.anchors[register === ESP ? EBP : ESP]?.window.local;
  const window = new StackWindow(WINDOW_LOCALS[taken === WINDOW_LOCALS[0] ? 1 : 0]);
  const [first, last] = [0, 1].map(() => {
    e.emit(w.value(e.register(register)), w.I32_CONST);
    window.patches.push(e.bytes.length);
    return e.temporary([0, 0, w.I32_ADD]);
  });
  const entry = e.keep(entryFor(w.get(first)));
  e.rarePath(w.unequal(w.load(4, entry, WRITE), w.or(w.get(last), OFFSET_MASK)), () =>
    e.exitWith(WINDOW_MISSED, e.step.virtual),
  );
  e.emit(w.set(window.local, w.load(4, entry, WRITE + 4)));
  const anchor = { window, distance: 0 };
  e.setAnchor(register, anchor);
  return anchor;
}

/** Memory at a constant distance from ESP or EBP. */
function stackAt(e: Emitter, register: number, distance: number, size: number, access: Access): Place {
  const { instruction } = e.step;
  const known = e.known.anchors[register];
  if (instruction.touchesGuardedPage || instruction.avoidsWindows || !StackWindow.reaches(distance)) {
    return memoryAt(e, w.add(e.register(register), distance), size, access);
  }
  const anchor = known && StackWindow.reaches(known.distance + distance) ? known : openWindow(e, register);
  anchor.window.include(anchor.distance + distance, size, e.bytes);
  return ramAt(e, e.keep(w.add(w.add(e.register(register), w.get(anchor.window.local)), distance)), size);
}

/** A place for WRITE may be read as well. */
export function place(e: Emitter, operand: Operand, access: Access): Place {
  const { kind, size, value: number } = operand;
  if (isOnStack(operand) && operand.segment < FS) return stackAt(e, operand.base, operand.value, size, access);
  if (kind === 'memory') return memoryAt(e, linearAddress(e, operand), size, access);
  return { value: e.register(number, size), set: (value) => e.setRegister(number, size, value) };
}

/** Reads an operand now. */
export function read(e: Emitter, operand: Operand): w.Value {
  return operand.kind === 'immediate' ? operand.value : e.keep(place(e, operand, READ).value);
}

export function push(e: Emitter, value: w.Value): void {
  stackAt(e, ESP, -4, 4, WRITE).set(value);
  e.offsetRegister(ESP, ESP, -4);
}

/** Pops a doubleword from the stack whose top is in this register. */
export function pop(e: Emitter, top = ESP, extraBytes = 0): w.Value {
  const value = peek(e, top);
  e.offsetRegister(ESP, top, 4 + extraBytes);
  return value;
}

export function peek(e: Emitter, top = ESP): w.Value {
  return e.keep(stackAt(e, top, 0, 4, READ).value);
}
