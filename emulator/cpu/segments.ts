// Segment registers: loading them from the descriptor tables, and checking accesses against what was loaded.
import { CPL, FLAT_SEGMENTS, SEGMENT_ATTRIBUTES, SEGMENT_BASE, SEGMENT_LIMIT, SELECTOR } from '../memory/arena.js';
import {
  ACCESSED,
  ATTRIBUTES,
  BIG,
  CODE_OR_DATA,
  Descriptor,
  DOWN_OR_CONFORMING,
  EXECUTABLE,
  PRESENT,
  READ_WRITE,
} from './descriptor.js';
import { Fault, GENERAL_PROTECTION, protectionFault, SEGMENT_NOT_PRESENT, STACK_FAULT } from './faults.js';
import { CS, DS, ES, FS, GDTR, GS, LDTR, SS } from './instruction.js';
import type { Mmu } from './mmu.js';

/** The bit of FLAT_SEGMENTS for fetching. CS's own bit is never set, since code cannot be written through it. */
export const FLAT_CODE = 1 << 8;
export const IN_LDT = 4;
const DATA_SEGMENTS = [ES, DS, FS, GS];
const NULL_DESCRIPTOR = new Descriptor(0, 0, 0);

export const isNull = (selector: number): boolean => (selector & 0xfffc) === 0;

/** A fault that names a selector. */
export function selectorFault(selector: number, vector = GENERAL_PROTECTION): Fault {
  return new Fault(vector, selector & 0xfffc);
}

export class Segments {
  constructor(
    private readonly words: Int32Array,
    private readonly mmu: Mmu,
  ) {}

  selector(segment: number): number {
    return this.words[SELECTOR + segment];
  }

  /** 4 for a 32-bit code or stack segment, 2 for a 16-bit one. */
  defaultSize(segment: number): number {
    return this.words[SEGMENT_ATTRIBUTES + segment] & BIG ? 4 : 2;
  }

  linear(segment: number, offset: number, size: number, writing: boolean): number {
    if (this.words[FLAT_SEGMENTS] & (1 << segment)) return offset;
    if (!this.permits(segment, offset, size, writing)) {
      throw segment === SS ? new Fault(STACK_FAULT, 0) : protectionFault();
    }
    return (this.words[SEGMENT_BASE + segment] + offset) | 0;
  }

  /** The descriptor that a selector names, unless it is null or lies outside its table. */
  find(selector: number): Descriptor | undefined {
    return isNull(selector) ? undefined : this.entry(selector & IN_LDT ? LDTR : GDTR, selector & 0xfff8);
  }

  /** The descriptor at a byte offset of the GDT, LDT or IDT, if the table is that long. */
  entry(table: number, offset: number): Descriptor | undefined {
    if (offset + 7 > this.words[SEGMENT_LIMIT + table] >>> 0) return undefined;
    const address = (this.words[SEGMENT_BASE + table] + offset) | 0;
    return new Descriptor(this.mmu.readAs(false, address, 4), this.mmu.readAs(false, (address + 4) | 0, 4), address);
  }

  /** Loads any segment register but CS, as `mov` does. */
  load(segment: number, selector: number): void {
    if (segment === SS) this.loadStack(selector, GENERAL_PROTECTION);
    else if (isNull(selector)) this.clear(segment, selector);
    else {
      const descriptor = this.find(selector);
      if (!descriptor?.isReadable || !descriptor.allows(this.words[CPL], selector)) throw selectorFault(selector);
      if (!descriptor.present) throw selectorFault(selector, SEGMENT_NOT_PRESENT);
      this.install(segment, selector, descriptor);
    }
  }

  /** `vector` is the fault to raise if this is no stack for the current privilege level. */
  loadStack(selector: number, vector: number): void {
    const descriptor = this.find(selector);
    const cpl = this.words[CPL];
    if (!descriptor?.isWritable || descriptor.dpl !== cpl || (selector & 3) !== cpl) {
      throw selectorFault(selector, vector);
    }
    if (!descriptor.present) throw selectorFault(selector, STACK_FAULT);
    this.install(SS, selector, descriptor);
  }

  /** Loads a register from a descriptor that has passed its checks. */
  install(segment: number, selector: number, descriptor: Descriptor): void {
    const { words } = this;
    const { high, base, limit } = descriptor;
    if (high & CODE_OR_DATA && !(high & ACCESSED)) this.setTypeBits(descriptor, ACCESSED);
    words[SELECTOR + segment] = selector & 0xffff;
    words[SEGMENT_BASE + segment] = base;
    words[SEGMENT_LIMIT + segment] = limit;
    words[SEGMENT_ATTRIBUTES + segment] = (high & ATTRIBUTES) | (high & CODE_OR_DATA ? ACCESSED : 0);

    const spansAll = base === 0 && limit === -1 && (high & BIG) !== 0;
    const isFlat = spansAll && (segment === CS || (descriptor.isWritable && !(high & DOWN_OR_CONFORMING)));
    const bit = segment === CS ? FLAT_CODE : 1 << segment;
    words[FLAT_SEGMENTS] = isFlat ? words[FLAT_SEGMENTS] | bit : words[FLAT_SEGMENTS] & ~bit;
  }

  clear(segment: number, nullSelector = 0): void {
    this.install(segment, nullSelector, NULL_DESCRIPTOR);
  }

  /** Sets bits of a descriptor's type in its table. */
  setTypeBits(descriptor: Descriptor, bits: number): void {
    this.mmu.writeAs(false, (descriptor.address + 5) | 0, 1, (descriptor.high | bits) >> 8);
  }

  /** After a return to an outer ring, no register may still give access to an inner ring's data. */
  dropInnerSegments(): void {
    for (const segment of DATA_SEGMENTS) {
      const loaded = new Descriptor(0, this.words[SEGMENT_ATTRIBUTES + segment], 0);
      if (this.selector(segment) !== 0 && !loaded.allows(this.words[CPL], 0)) this.clear(segment);
    }
  }

  private permits(segment: number, offset: number, size: number, writing: boolean): boolean {
    const attributes = this.words[SEGMENT_ATTRIBUTES + segment];
    const limit = this.words[SEGMENT_LIMIT + segment] >>> 0;
    const last = (offset >>> 0) + size - 1;
    if (!(attributes & PRESENT)) return false;
    if (attributes & EXECUTABLE) return !writing && (attributes & READ_WRITE) !== 0 && last <= limit;
    if (writing && !(attributes & READ_WRITE)) return false;
    if (!(attributes & DOWN_OR_CONFORMING)) return last <= limit;
    return offset >>> 0 > limit && last <= (attributes & BIG ? 0xffff_ffff : 0xffff);
  }
}
