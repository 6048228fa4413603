// Compiles a region's blocks into one WebAssembly function, from the label of an entry to the next guest address.
import { BUDGET, TLB_TABLES } from '../memory/arena.js';
import { ENTRY_MASK, ENTRY_SHIFT, EXECUTE, tagOf } from '../memory/tlb.js';
import { type Block, successorsOf } from './blocks.js';
import { BUDGET_LEFT, Emitter, type Knowledge, LOCALS, nothingKnown, TABLES } from './emitter.js';
import type { WasmFunction } from './module.js';
import { type Exit, MAX_BLOCK_LENGTH, pageOf, pagesOf, type Step } from './region.js';
import { Structure } from './structure.js';
import { TRANSLATIONS } from './translations.js';
import * as w from './wasm.js';
import { BAILED_OUT, EXIT_REASON, NO_ADDRESS } from './words.js';

export function compile(blocks: readonly Block[], functionIndex: number): WasmFunction {
  return new Compiler(functionIndex).compile(blocks);
}

class Compiler {
  private readonly e: Emitter = new Emitter(() => this.structure);
  private readonly structure: Structure = new Structure(
    (...code) => this.e.emit(code),
    (block) => this.emitBlock(block),
  );
  private readonly inherited = new Map<Block, Knowledge>();

  constructor(private readonly functionIndex: number) {}

  compile(blocks: readonly Block[]): WasmFunction {
    this.structure.layOut(blocks);
    const opening = w.flatten([
      [w.set(BUDGET_LEFT, w.word(BUDGET)), w.set(TABLES, w.word(TLB_TABLES)), this.e.loadRegisters()],
      // Bailing out is a branch to the end of this block.
      w.BLOCK,
    ]);
    const closing = [
      w.END,
      w.setWord(BUDGET, w.get(BUDGET_LEFT)),
      w.setWord(EXIT_REASON, BAILED_OUT),
      w.value(NO_ADDRESS),
    ];
    const rareBranches = this.e.rareBranches.map((offset) => opening.length + offset);
    return { locals: LOCALS, wideLocals: 1, body: opening.concat(this.e.bytes, w.flatten(closing)), rareBranches };
  }

  private emitBlock(block: Block): void {
    const { e } = this;
    e.known = this.inherited.get(block) ?? nothingKnown(pagesCheckedBefore(block));
    let outcome: w.Value | undefined;
    for (const [index, step] of block.steps.entries()) {
      e.begin(step);
      this.checkBudget(block, index);
      this.checkPages(step);
      outcome = TRANSLATIONS.get(step.instruction.mnemonic)?.emit(e, step.instruction) ?? undefined;
      e.known.ticks++;
      e.known.allowed--;
      // An inlined callee nearly always returns to its caller, but the stack has the last word.
      if (step.instruction.mnemonic === 'ret' && step.next.length === 1)
        this.leaveUnless(outcome ?? 0, step.next[0].virtual);
    }
    const [first, second] = block.next;
    if (second) {
      e.sidePath(outcome ?? 0, () => this.goTo(first));
      this.goTo(second);
    } else if (first) this.goTo(first);
    else e.leave(outcome ?? 0);
  }

  private leaveUnless(target: w.Value, expected: number): void {
    this.e.rarePath(w.unequal(target, expected), () => this.e.leave(target));
  }

  private goTo(next: Block | Exit): void {
    const { e } = this;
    if (next.kind === 'block') {
      if (next.isJoin) e.storeState();
      else this.inherited.set(next, { ...e.known });
      this.structure.goTo(next);
    } else if (next.kind === 'elsewhere') e.leave(next.virtual);
    else if (next.kind === 'interpret') e.bail(next.virtual);
    else e.exitWith(this.functionIndex + 1, next.virtual);
  }

  /** One check covers as much of what follows as it can, short of sending much to the interpreter when it fails. */
  private checkBudget(block: Block, done: number): void {
    const { e } = this;
    if (e.known.allowed >= block.steps.length - done) return;
    const allowed = Math.min(longestRun(block) - done, MAX_BLOCK_LENGTH);
    e.bailIf(w.less(w.get(BUDGET_LEFT), e.known.ticks + allowed));
    e.known.allowed = allowed;
  }

  /** The dispatcher has checked only that the entry's own page is mapped to this code. */
  private checkPages(step: Step): void {
    const { e } = this;
    for (const [virtual, physical] of pagesOf(step)) {
      if (e.known.checkedPages.includes(virtual)) continue;
      const entry = EXECUTE + ((virtual >>> ENTRY_SHIFT) & ENTRY_MASK);
      const [tag, distance] = [entry, entry + 4].map((offset) => w.load(4, w.get(TABLES), offset));
      e.bailIf(w.or(w.xor(tag, tagOf(virtual)), w.xor(distance, (physical - virtual) | 0)));
      e.known.checkedPages = [...e.known.checkedPages, virtual];
    }
  }
}

/** The most instructions that can run from the start of a block before the next join. */
function longestRun(block: Block): number {
  const onwards = successorsOf(block).filter((next) => !next.isJoin);
  return block.steps.length + Math.max(0, ...onwards.map(longestRun));
}

function pagesCheckedBefore(block: Block): number[] {
  const page = pageOf(block.steps[0].virtual);
  const comesFromSamePage = ({ steps }: Block): boolean => steps.some((step) => pageOf(step.virtual) === page);
  return block.predecessors.every(comesFromSamePage) ? [page] : [];
}
