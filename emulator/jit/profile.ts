// What the translator has learnt about each decoded instruction. Overwritten code starts afresh.
import type { Instruction } from '../cpu/instruction.js';
import { OFFSET_MASK, PAGE_SHIFT, PAGE_SIZE, RAM_PAGES } from '../memory/arena.js';
import { isTranslatable } from './translations.js';

const BRANCHES = ['jcc', 'jmp', 'call', 'ret', 'iret', 'writeControl'];

/** An address at which translated code can be entered. */
export interface CodeEntry {
  readonly virtual: number;
  readonly physical: number;
  readonly functionIndex: number;
  readonly label: number;
}

export class InstructionProfile {
  /** Counts the arrivals here that found no entry. At the threshold, a region is translated from here. */
  hotness = 0;
  entry: CodeEntry | undefined = undefined;
  /** How many regions hold it, other than as part of an inlined callee. */
  regions = 0;
  isTranslated = false;
  /** Its accesses need the longer translation, which consults the guard map. */
  touchesGuardedPage = false;
  /** These two are options for a region that starts here. */
  usesStackWindows = true;
  inlinesLargeCallees = false;
  /** Whether translated code would go straight on to the next instruction. */
  readonly fallsThrough: boolean;

  constructor(readonly instruction: Instruction) {
    this.fallsThrough = isTranslatable(instruction) && !BRANCHES.includes(instruction.mnemonic);
  }
}

/** By physical address. It is consulted for every interpreted instruction, and a WeakMap made a boot 9% slower. */
export class ProfileTable {
  private readonly pages = new Array<(InstructionProfile | undefined)[] | undefined>(RAM_PAGES).fill(undefined);

  of(instruction: Instruction): InstructionProfile {
    if (instruction.physical < 0) return new InstructionProfile(instruction);
    const page = instruction.physical >>> PAGE_SHIFT;
    const offset = instruction.physical & OFFSET_MASK;
    this.pages[page] ??= new Array(PAGE_SIZE);
    const known = this.pages[page][offset];
    if (known?.instruction === instruction) return known;
    this.pages[page][offset] = new InstructionProfile(instruction);
    return this.pages[page][offset];
  }
}
