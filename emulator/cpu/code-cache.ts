// Decoded instructions, kept by physical address until one of their bytes is overwritten. Then the whole page's
// instructions go, along with whatever was built from them.
import {
  EIP,
  FLAT_SEGMENTS,
  OFFSET_MASK,
  PAGE_SHIFT,
  PAGE_SIZE,
  RAM_PAGES,
  SEGMENT_BASE,
  SEGMENT_LIMIT,
} from '../memory/arena.js';
import type { PhysicalMemory } from '../memory/physical-memory.js';
import { isRam } from '../memory/ram.js';
import { EXECUTE } from '../memory/tlb.js';
import type { Cpu } from './cpu.js';
import { decode, MAX_INSTRUCTION_LENGTH } from './decoder.js';
import { protectionFault } from './faults.js';
import { CS, type Instruction } from './instruction.js';
import { MISS, nextPage, straddles } from './mmu.js';
import { FLAT_CODE } from './segments.js';

interface CodePage {
  readonly instructions: (Instruction | undefined)[];
  /** Physical addresses of instructions that start on another page and end on this one. */
  readonly straddlers: number[];
}

/** More code than any real guest has. One that runs on through empty RAM would otherwise fill the host's memory. */
const MAX_PAGES = 256;

export class CodeCache {
  private readonly pages = new Array<CodePage | undefined>(RAM_PAGES).fill(undefined);
  /** The numbers of those pages, the oldest first. */
  private readonly inUse = new Set<number>();
  private readonly memory: PhysicalMemory;
  onPageDropped: ((page: number) => void) | undefined;

  constructor(private readonly cpu: Cpu) {
    this.memory = cpu.mmu.memory;
    this.memory.onCodeWrite = (physical, length) => this.invalidate(physical, length);
  }

  /** The instruction at CS:EIP. Faults as fetching it would. */
  fetch(): Instruction {
    const { words, mmu } = this.cpu;
    if (!(words[FLAT_SEGMENTS] & FLAT_CODE)) return this.decodeAtEip();
    const linear = words[EIP];
    let physical = mmu.lookUp(linear, 1, EXECUTE);
    if (physical === MISS) physical = mmu.translate(linear, EXECUTE);
    const known = this.at(physical);
    if (known === undefined) return this.decodeAndCache(linear, physical);
    if (known.secondPage < 0 || known.secondPage === mmu.translate(nextPage(linear), EXECUTE) >>> PAGE_SHIFT)
      return known;
    this.drop(physical >>> PAGE_SHIFT);
    return this.decodeAndCache(linear, physical);
  }

  /** The instruction at a physical address, if it has been fetched since it was written. */
  at(physical: number): Instruction | undefined {
    return isRam(physical) ? this.pages[physical >>> PAGE_SHIFT]?.instructions[physical & OFFSET_MASK] : undefined;
  }

  private invalidate(physical: number, length: number): void {
    const page = physical >>> PAGE_SHIFT;
    const offset = physical & OFFSET_MASK;
    const held = this.pages[page];
    if (held === undefined) return;
    // The bytes may be marked only because they are watched.
    let isCode = held.straddlers.length > 0 && offset < MAX_INSTRUCTION_LENGTH;
    for (let start = Math.max(0, offset - MAX_INSTRUCTION_LENGTH); start < offset + length && !isCode; start++) {
      const instruction = held.instructions[start];
      isCode = instruction !== undefined && start + instruction.length > offset;
    }
    if (isCode) this.drop(page);
  }

  private decodeAtEip(): Instruction {
    const { words, mmu, segments, bus } = this.cpu;
    return decode((index) => {
      const offset = (words[EIP] + index) >>> 0;
      if (offset > words[SEGMENT_LIMIT + CS] >>> 0) throw protectionFault();
      const physical = mmu.translate((words[SEGMENT_BASE + CS] + offset) | 0, EXECUTE);
      return isRam(physical) ? this.memory.ram.bytes[physical] : bus.load(physical, 1);
    }, segments.defaultSize(CS));
  }

  private decodeAndCache(linear: number, physical: number): Instruction {
    if (this.inUse.size > MAX_PAGES) this.drop(this.inUse.values().next().value ?? 0);
    const instruction = this.decodeAtEip();
    const rest = straddles(linear, instruction.length) ? this.cpu.mmu.translate(nextPage(linear), EXECUTE) : undefined;
    if (!isRam(physical) || (rest !== undefined && !isRam(rest))) return instruction;
    const head = Math.min(instruction.length, PAGE_SIZE - (physical & OFFSET_MASK));
    this.pageOf(physical).instructions[physical & OFFSET_MASK] = instruction;
    instruction.physical = physical;
    this.memory.guardCode(physical, head);
    if (rest !== undefined) {
      instruction.secondPage = rest >>> PAGE_SHIFT;
      this.pageOf(rest).straddlers.push(physical);
      this.memory.guardCode(rest, instruction.length - head);
    }
    return instruction;
  }

  private pageOf(physical: number): CodePage {
    const page = physical >>> PAGE_SHIFT;
    this.inUse.add(page);
    this.pages[page] ??= { instructions: new Array<Instruction | undefined>(PAGE_SIZE), straddlers: [] };
    return this.pages[page];
  }

  private drop(page: number): void {
    for (const physical of this.pages[page]?.straddlers ?? []) {
      const owner = this.pages[physical >>> PAGE_SHIFT];
      if (owner && this.at(physical)?.secondPage === page) owner.instructions[physical & OFFSET_MASK] = undefined;
    }
    this.pages[page] = undefined;
    this.inUse.delete(page);
    this.memory.releaseCode(page);
    this.onPageDropped?.(page);
  }
}
