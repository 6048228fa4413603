// Looking at the CPU and memory from outside. Nothing here has an effect on the guest, and all numbers are unsigned.
import type { Cpu } from './cpu/cpu.js';
import { CS, DS, ES, FS, GS, SS, TR } from './cpu/instruction.js';
import { type Mmu, straddles } from './cpu/mmu.js';
import { toBits } from './cpu/x87/extended.js';
import * as at from './memory/arena.js';
import { isRam } from './memory/ram.js';

export const REGISTER_WORDS = {
  eax: at.EAX,
  ecx: at.ECX,
  edx: at.EDX,
  ebx: at.EBX,
  esp: at.ESP,
  ebp: at.EBP,
  esi: at.ESI,
  edi: at.EDI,
  eip: at.EIP,
  eflags: at.EFLAGS,
  cs: at.SELECTOR + CS,
  ss: at.SELECTOR + SS,
  ds: at.SELECTOR + DS,
  es: at.SELECTOR + ES,
  fs: at.SELECTOR + FS,
  gs: at.SELECTOR + GS,
  cr0: at.CR0,
  cr2: at.CR2,
  cr3: at.CR3,
  cr4: at.CR4,
} as const;

export type RegisterName = keyof typeof REGISTER_WORDS;
export type SegmentName = 'cs' | 'ss' | 'ds' | 'es' | 'fs' | 'gs';

const TSS_ESP0 = 4;

export class MemoryReader {
  constructor(private readonly mmu: Mmu) {}

  /** The address that the page tables at `cr3`, or else the current ones, give. */
  translate(virtual: number, cr3?: number): number | undefined {
    const physical = this.mmu.paging.peek(virtual, cr3);
    return physical === undefined ? undefined : physical >>> 0;
  }

  readPhysical(physical: number, length: number): Uint8Array | undefined {
    if (!(physical >= 0 && length >= 0 && physical + length <= at.RAM_SIZE)) return undefined;
    return this.mmu.memory.ram.range(physical, length).slice();
  }

  readVirtual(virtual: number, length: number, cr3?: number): Uint8Array | undefined {
    if (!(length >= 0 && length <= at.RAM_SIZE)) return undefined;
    const bytes = allocate(length);
    for (let done = 0; done < length; ) {
      const physical = this.mmu.peek(virtual + done, cr3);
      if (physical === undefined || !isRam(physical)) return undefined;
      const count = Math.min(length - done, at.PAGE_SIZE - (physical & at.OFFSET_MASK));
      bytes.set(this.mmu.memory.ram.range(physical, count), done);
      done += count;
    }
    return bytes;
  }

  /** Whether memory has these bytes. That takes a fraction of the time of a copy. */
  holdsVirtual(virtual: number, bytes: Uint8Array): boolean {
    for (let done = 0; done < bytes.length; ) {
      const physical = this.mmu.peek(virtual + done);
      if (physical === undefined || !isRam(physical)) return false;
      const count = Math.min(bytes.length - done, at.PAGE_SIZE - (physical & at.OFFSET_MASK));
      if (!this.mmu.memory.ram.holds(physical, bytes, done, count)) return false;
      done += count;
    }
    return true;
  }

  readVirtual32(virtual: number, cr3?: number): number | undefined {
    if (straddles(virtual, 4)) {
      const bytes = this.readVirtual(virtual, 4, cr3);
      return bytes && new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
    }
    const physical = this.mmu.peek(virtual, cr3);
    return physical !== undefined && isRam(physical) ? this.mmu.memory.ram.read(physical, 4) >>> 0 : undefined;
  }
}

/** Monitors copy a block at every bread. A buffer of its own for each copy would cost more than the copying. */
const SLAB_SIZE = 65_536;
let slab = new ArrayBuffer(0);
let slabUsed = 0;

function allocate(length: number): Uint8Array {
  if (length > SLAB_SIZE / 8) return new Uint8Array(length);
  if (slabUsed + length > slab.byteLength) [slab, slabUsed] = [new ArrayBuffer(SLAB_SIZE), 0];
  const bytes = new Uint8Array(slab, slabUsed, length);
  slabUsed += (length + 7) & ~7;
  return bytes;
}

export class Inspector {
  constructor(private readonly cpu: Cpu) {}

  register(name: RegisterName): number {
    return this.cpu.words[REGISTER_WORDS[name]] >>> 0;
  }

  /** By its number in the encoding of instructions, which is quicker than by name. */
  generalRegister(number: number): number {
    return this.cpu.words[number & 7] >>> 0;
  }

  segmentBase(name: SegmentName): number {
    return this.cpu.words[REGISTER_WORDS[name] - at.SELECTOR + at.SEGMENT_BASE] >>> 0;
  }

  get cpl(): number {
    return this.cpu.cpl;
  }

  get halted(): boolean {
    return this.cpu.words[at.HALTED] !== 0;
  }

  /** Whether the next tick delivers an interrupt instead of executing the instruction at eip. */
  get interruptDue(): boolean {
    return this.cpu.interruptDue;
  }

  /** The x87's registers: ST(0) to ST(7) as 80 bits each, and its control, status and tag words. */
  x87(): { stack: bigint[]; control: number; status: number; tags: number } {
    const { fpu } = this.cpu;
    const stack = Array.from({ length: 8 }, (_, index) => toBits(fpu.peek(index)));
    return { stack, control: fpu.control, status: fpu.status, tags: fpu.tags };
  }

  /** The stack on which ring 0 is entered, or 0 before there is a TSS. */
  kernelStackTop(): number {
    if (this.cpu.segments.selector(TR) === 0) return 0;
    return new MemoryReader(this.cpu.mmu).readVirtual32(this.cpu.words[at.SEGMENT_BASE + TR] + TSS_ESP0) ?? 0;
  }
}
