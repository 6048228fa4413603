// An entry of the GDT, LDT or IDT.

// Attribute bits, at their places in a descriptor's upper doubleword.
export const ACCESSED = 1 << 8;
/** Of data: writable. Of code: readable. Of a TSS: busy. */
export const READ_WRITE = 1 << 9;
/** Of data: expands down. Of code: conforming. */
export const DOWN_OR_CONFORMING = 1 << 10;
export const EXECUTABLE = 1 << 11;
export const CODE_OR_DATA = 1 << 12;
export const TYPE_SHIFT = 8;
/** The five bits above. */
export const TYPE = 0x1f << TYPE_SHIFT;
export const PRESENT = 1 << 15;
export const LIMIT_HIGH = 0xf_0000;
export const BIG = 1 << 22;
export const GRANULARITY = 1 << 23;
export const ATTRIBUTES = 0x00f0_ff00;

// Types of system descriptors. Adding TYPE_32_BIT to a TSS or to a gate other than a task gate makes it 32-bit.
export const TSS = 1;
export const LDT = 2;
export const BUSY_TSS = 3;
export const CALL_GATE = 4;
export const TASK_GATE = 5;
export const INTERRUPT_GATE = 6;
export const TRAP_GATE = 7;
export const TYPE_32_BIT = 8;

export class Descriptor {
  constructor(
    readonly low: number,
    readonly high: number,
    /** The linear address at which it was read. */
    readonly address: number,
  ) {}

  get base(): number {
    return (this.low >>> 16) | ((this.high & 0xff) << 16) | (this.high & 0xff00_0000);
  }

  get limit(): number {
    const limit = (this.low & 0xffff) | (this.high & LIMIT_HIGH);
    return this.high & GRANULARITY ? (limit << 12) | 0xfff : limit;
  }

  get dpl(): number {
    return (this.high >> 13) & 3;
  }

  get present(): boolean {
    return (this.high & PRESENT) !== 0;
  }

  get isCode(): boolean {
    return this.has(CODE_OR_DATA | EXECUTABLE);
  }

  get isData(): boolean {
    return this.has(CODE_OR_DATA) && !this.isCode;
  }

  get isConforming(): boolean {
    return this.isCode && this.has(DOWN_OR_CONFORMING);
  }

  get isReadable(): boolean {
    return this.isData || (this.isCode && this.has(READ_WRITE));
  }

  get isWritable(): boolean {
    return this.isData && this.has(READ_WRITE);
  }

  /** Whether it is a system descriptor of this type, in either width. */
  is(type: number): boolean {
    const actual = (this.high & TYPE) >> TYPE_SHIFT;
    return actual === type || (actual === type + TYPE_32_BIT && type !== LDT && type !== TASK_GATE);
  }

  /** The size of what a gate pushes, or of a TSS's fields. */
  get width(): number {
    return (this.high >> TYPE_SHIFT) & TYPE_32_BIT ? 4 : 2;
  }

  get gateSelector(): number {
    return this.low >>> 16;
  }

  get gateOffset(): number {
    return (this.low & 0xffff) | (this.width === 4 ? this.high & 0xffff_0000 : 0);
  }

  get gateParameterCount(): number {
    return this.high & 31;
  }

  /** Whether code at this privilege level may use it through this selector. */
  allows(cpl: number, selector: number): boolean {
    return this.isConforming || this.dpl >= Math.max(cpl, selector & 3);
  }

  private has(bits: number): boolean {
    return (this.high & bits) === bits;
  }
}
