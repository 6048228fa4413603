// Finds the region of code around a hot address: a graph of basic blocks, roughly one function with its small callees
// copied in. Only instructions that have run are included, which leaves out error paths and anything that is not code.
import type { Instruction } from '../cpu/instruction.js';
import { nextPage } from '../cpu/mmu.js';
import { OFFSET_MASK, PAGE_SHIFT } from '../memory/arena.js';
import type { InstructionProfile } from './profile.js';
import { isTranslatable } from './translations.js';

const MAX_INSTRUCTIONS = 600;
/** Inlining a callee takes as long as calling it a million times, so at first only the smallest are inlined. */
const MAX_INLINED_AT_FIRST = 16;
const MAX_INLINED_INSTRUCTIONS = 130;
/** Callees that fill a region must still leave room for the rest of their caller. */
const SPARE_FOR_CALLER = 200;
const MAX_INLINE_DEPTH = 16;

export interface CodeSource {
  /** The profile of the instruction at a virtual address, if that has run. */
  find(virtual: number): InstructionProfile | undefined;
  isHooked(virtual: number): boolean;
}

/** One copy of a callee, or the region's own function, which has no caller. */
interface Context {
  readonly caller?: { readonly context: Context; readonly returnAddress: number };
  readonly depth: number;
  readonly steps: Map<number, Step>;
}

interface Inlining {
  readonly limit: number;
  /** For each callee looked at, its size if it can be inlined. */
  readonly sizes: Map<number, number>;
}

/** Where control leaves the region, and why. */
export interface Exit {
  readonly kind: 'elsewhere' | 'call' | 'interpret' | 'unexplored';
  readonly virtual: number;
}

/** One instruction in one context. */
export interface Step {
  readonly kind: 'step';
  readonly virtual: number;
  readonly instruction: Instruction;
  readonly profile: InstructionProfile;
  readonly isInlined: boolean;
  readonly isHooked: boolean;
  /** Where it goes next, as far as that is known now: for a conditional jump, first where it goes when taken. */
  readonly next: (Step | Exit)[];
  predecessors: number;
  isEntry: boolean;
}

export interface Region {
  readonly root: Step;
  readonly isBridge: boolean;
  readonly steps: readonly Step[];
}

const pageOf = (address: number): number => address & ~OFFSET_MASK;

/** The virtual and physical page of each part of the instruction. */
export function pagesOf({ virtual, instruction }: Step): [virtual: number, physical: number][] {
  const first: [number, number] = [pageOf(virtual), pageOf(instruction.physical)];
  return instruction.secondPage < 0 ? [first] : [first, [nextPage(virtual), instruction.secondPage << PAGE_SHIFT]];
}

/**
 * A bridge is a region that starts in the middle of translated code and ends at the next entry. Adding an entry to the
 * older region instead would slow its main path, because an entry can assume nothing about registers or checks.
 */
export function discover(source: CodeSource, start: number, isBridge: boolean): Region | undefined {
  const found = source.find(start);
  if (!found || !isTranslatable(found.instruction)) return undefined;
  const inlining = {
    limit: found.inlinesLargeCallees ? MAX_INLINED_INSTRUCTIONS : MAX_INLINED_AT_FIRST,
    sizes: new Map(),
  };
  const search = new Search(source, MAX_INSTRUCTIONS, inlining, isBridge);
  search.explore(start, 0);
  const { steps } = search;
  return { root: steps[0], isBridge, steps };
}

class Search {
  readonly steps: Step[] = [];
  private readonly unlinked: [Step, Context][] = [];
  /** False once the code is found to leave by any way but a return or a path that has never run. */
  private isSelfContained = true;
  /** The steps found so far, and those reserved for inlined callees. */
  private size = 0;

  constructor(
    private readonly source: CodeSource,
    private readonly limit: number,
    private readonly inlining: Inlining,
    private readonly endsAtEntries = false,
  ) {}

  /** A search below the top is a trial, which ends as soon as the callee proves unfit for inlining. */
  explore(root: number, depth: number): void {
    this.enterAt(root, { depth, steps: new Map() });
    for (let item = this.unlinked.shift(); item; item = this.unlinked.shift()) {
      if (depth > 0 && (!this.isSelfContained || this.size > this.limit)) {
        this.isSelfContained = false;
        return;
      }
      const [step, context] = item;
      step.next.push(...this.successors(step, context));
      for (const next of step.next) if (next.kind === 'step') next.predecessors++;
    }
  }

  private enterAt(virtual: number, context: Context): void {
    const step = this.reach(virtual, context);
    if (step.kind === 'step') step.isEntry = true;
  }

  private reach(virtual: number, context: Context): Step | Exit {
    const known = context.steps.get(virtual);
    if (known) return known;
    const profile = this.source.find(virtual);
    if (!profile) return { kind: 'unexplored', virtual };
    const { instruction } = profile;
    if (!isTranslatable(instruction)) {
      this.isSelfContained = false;
      const goesOn = !['jmp', 'ret', 'iret', 'retFar', 'jmpFar'].includes(instruction.mnemonic);
      // Only the very next instruction can become an entry, so that a long untranslatable run does not recurse.
      const end = (virtual + instruction.length) | 0;
      const after = goesOn && !context.caller && this.source.find(end);
      if (after && isTranslatable(after.instruction)) this.enterAt(end, context);
      return { kind: 'interpret', virtual };
    }
    const isInlined = context.caller !== undefined;
    if (!isInlined && this.endsAtEntries && this.steps.length > 0 && profile.entry?.virtual === virtual)
      return { kind: 'elsewhere', virtual };
    if (!isInlined && this.size++ >= this.limit + SPARE_FOR_CALLER) {
      this.isSelfContained = false;
      return { kind: 'elsewhere', virtual };
    }
    const isHooked = this.source.isHooked(virtual);
    const step: Step = {
      kind: 'step',
      virtual,
      instruction,
      profile,
      isInlined,
      isHooked,
      next: [],
      predecessors: 0,
      isEntry: false,
    };
    context.steps.set(virtual, step);
    this.steps.push(step);
    this.unlinked.push([step, context]);
    return step;
  }

  private successors(step: Step, context: Context): (Step | Exit)[] {
    const { mnemonic, first } = step.instruction;
    const end = (step.virtual + step.instruction.length) | 0;
    const target = first.kind === 'immediate' ? (end + first.value) | 0 : undefined;
    if (mnemonic === 'ret')
      return context.caller ? [this.reach(context.caller.returnAddress, context.caller.context)] : [];
    if (mnemonic === 'iret' || mnemonic === 'writeControl') {
      this.isSelfContained = false;
      if (mnemonic === 'iret') return [];
      // No check of the TLB holds in the new address space.
      if (!context.caller) this.enterAt(end, context);
      return [{ kind: 'elsewhere', virtual: end }];
    }
    if (mnemonic === 'jcc' && target !== undefined) return [this.reach(target, context), this.reach(end, context)];
    if (mnemonic === 'jmp' && target !== undefined) return [this.reach(target, context)];
    if (mnemonic !== 'call' && mnemonic !== 'jmp') return [this.reach(end, context)];

    // Room for a callee is set aside at once, for its own callees too, so that no copy is left half made.
    const size = target === undefined ? Number.POSITIVE_INFINITY : this.inlineSize(target, context.depth + 1);
    if (target !== undefined && (context.caller ? size <= this.limit : this.size + size <= this.limit)) {
      if (!context.caller) this.size += size;
      return [
        this.reach(target, { caller: { context, returnAddress: end }, depth: context.depth + 1, steps: new Map() }),
      ];
    }
    this.isSelfContained = false;
    if (mnemonic === 'call' && !context.caller) this.enterAt(end, context);
    return target === undefined ? [] : [{ kind: 'call', virtual: target }];
  }

  private inlineSize(callee: number, depth: number): number {
    if (depth > MAX_INLINE_DEPTH) return Number.POSITIVE_INFINITY;
    const { limit, sizes } = this.inlining;
    if (!sizes.has(callee)) {
      // Holds while the callee is explored, so that recursion is not inlined.
      sizes.set(callee, Number.POSITIVE_INFINITY);
      const trial = new Search(this.source, limit, this.inlining);
      trial.explore(callee, depth);
      if (trial.isSelfContained && trial.steps.length > 0 && trial.steps.length <= limit)
        sizes.set(callee, trial.steps.length);
    }
    return sizes.get(callee) ?? Number.POSITIVE_INFINITY;
  }
}
