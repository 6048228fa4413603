// Compiles a region's blocks into one WebAssembly function, from the label of an entry to the next guest address.
//
// The abstract state flows along the edges. Where paths merge, each gets the code that reconciles it with the others
// once all have been seen. A loop is assumed to keep its stack windows; if it does not, the region is recompiled.
import { BUDGET, EBP, ESP, TLB_TABLES } from '../memory/arena.js';
import { EXECUTE } from '../memory/tlb.js';
import { type AbstractState, emptyState, keepsInvariant, loopInvariant, meet } from './abstract-state.js';
import { type Block, MAX_ITERATION, MAX_RUN, writtenRegisters } from './blocks.js';
import { callHooks } from './callouts.js';
import { Emitter } from './emitter.js';
import { BUDGET_LEFT, LOCALS, TABLES } from './locals.js';
import { emptyLoopCaches } from './lookup-cache.js';
import { checkCodePage, entryKey } from './lookups.js';
import type { CfgComponent } from './loops.js';
import type { WasmFunction } from './module.js';
import { type Exit, pagesOf, type Region, type Step } from './region.js';
import { windowAddressOf } from './stack.js';
import { addressesThrough } from './stack-windows.js';
import { Stackifier } from './stackifier.js';
import { TRANSLATIONS } from './translations.js';
import * as w from './wasm.js';
import { BAILED_OUT, callsLeft, EXIT_REASON, MANY_CALLS, NO_ADDRESS, UNEXPLORED } from './words.js';

interface Edge {
  readonly state: AbstractState;
  readonly placeholder: number[];
}

export function compile(region: Region, components: readonly CfgComponent[], regionIndex: number): WasmFunction {
  const loopsLosingWindows = new Set<Block>();
  for (;;) {
    const before = loopsLosingWindows.size;
    const code = new Compiler(region, regionIndex, loopsLosingWindows).compile(components);
    if (loopsLosingWindows.size === before) return code;
  }
}

class Compiler {
  private readonly e: Emitter;
  private readonly stackifier: Stackifier = new Stackifier({
    emit: (...code) => this.e.emit(code),
    beginLoop: (loop) => this.beginLoop(loop),
    emitBlock: (block) => this.emitBlock(block),
  });
  private readonly loopCaches = new Map<Block, string[]>();
  private readonly incoming = new Map<Block, Edge[]>();
  /** By the head of each loop that has begun. */
  private readonly invariants = new Map<Block, AbstractState>();

  constructor(
    private readonly region: Region,
    private readonly regionIndex: number,
    private readonly loopsLosingWindows: Set<Block>,
  ) {
    this.e = new Emitter(this.stackifier, regionIndex, region.root.profile.usesStackWindows);
  }

  compile(components: readonly CfgComponent[]): WasmFunction {
    const { e } = this;
    // Bailing out is a branch to the end of this block.
    e.emit(w.set(BUDGET_LEFT, w.word(BUDGET)), w.set(TABLES, w.word(TLB_TABLES)), w.BLOCK);
    this.stackifier.layOut(components);
    e.emit(w.END, w.setWord(BUDGET, w.get(BUDGET_LEFT)), w.setWord(EXIT_REASON, BAILED_OUT), w.value(NO_ADDRESS));
    const title = `x86_${(this.region.root.virtual >>> 0).toString(16)}`;
    return { title, locals: LOCALS, ...e.output.finish() };
  }

  /** Reconciles the edges that lead forwards to a block. */
  private mergeAt(block: Block): AbstractState {
    const { e } = this;
    const edges = this.incoming.get(block) ?? [];
    const paths = edges.map(({ state }) => state);
    // The dispatcher has checked that the entry's own page is mapped to this code.
    const entering = [entryKey(block.steps[0].virtual, EXECUTE)];
    const checked = entering.filter((key) => paths.every((state) => state.checked.includes(key)));
    const common = block.isEntry ? emptyState(checked) : paths.reduce(meet);
    for (const { state, placeholder } of edges) {
      e.state = state;
      if (state !== common) e.output.fill(placeholder, () => e.reconcileWith(common));
    }
    return { ...common };
  }

  /** Hoists the page and stack checks out of the loop. */
  private beginLoop({ head, blocks, inside }: CfgComponent): void {
    const { e } = this;
    const steps = [...blocks].flatMap((block) => block.steps);
    e.state = this.mergeAt(head);
    e.begin(head.steps[0]);
    this.checkPages(head.steps[0]);
    if (this.loopsLosingWindows.has(head)) e.reconcileWith(emptyState(e.state.checked));
    else
      for (const register of [ESP, EBP])
        if (steps.some(({ instruction }) => addressesThrough(instruction, register))) windowAddressOf(e, register);
    if (!inside?.some((part) => part.inside)) {
      const caches = emptyLoopCaches(e);
      for (const block of blocks) this.loopCaches.set(block, caches);
    }
    const invariant = loopInvariant(e.state, writtenRegisters(steps), Math.min(head.longestRun, MAX_ITERATION));
    this.invariants.set(head, invariant);
    this.prepareIteration(head, invariant);
  }

  private prepareIteration(head: Block, invariant: AbstractState): void {
    const { e } = this;
    if (!keepsInvariant(e.state, invariant)) this.loopsLosingWindows.add(head);
    e.begin(head.steps[0]);
    // Here rather than at the head, where bailing out would keep dead registers and flags alive throughout the loop.
    this.ensureBudget(invariant.allowed, invariant.allowed);
    e.reconcileWith(invariant);
  }

  private emitBlock(block: Block): void {
    const { e } = this;
    e.state = { ...(this.invariants.get(block) ?? this.mergeAt(block)) };
    e.loopCaches = this.loopCaches.get(block);
    let outcome: w.Value | undefined;
    for (const [index, step] of block.steps.entries()) {
      e.begin(step);
      if (step.isHooked) {
        this.ensureBudget(1, 1);
        callHooks(e);
        e.begin(step);
      }
      this.ensureBudget(1, Math.min(block.longestRun - index, MAX_RUN));
      this.checkPages(step);
      outcome = TRANSLATIONS.get(step.instruction.mnemonic)?.emit(e, step.instruction) ?? undefined;
      e.state.ticks++;
      e.state.allowed--;
      // An inlined callee nearly always returns to its caller, but the guest may have changed the address.
      if (step.instruction.mnemonic === 'ret' && step.next.length === 1)
        this.leaveUnless(outcome ?? 0, step.next[0].virtual);
    }
    const [first, second] = block.next;
    if (second) this.branch(outcome ?? 0, first, second);
    else if (first) this.goTo(first);
    else e.leave(outcome ?? 0);
  }

  private branch(isTaken: w.Value, taken: Block | Exit, notTaken: Block | Exit): void {
    const { e } = this;
    if (notTaken.kind === 'unexplored') e.rarePath(w.isZero(isTaken), () => this.goTo(notTaken));
    else if (taken.kind === 'unexplored') e.rarePath(isTaken, () => this.goTo(taken));
    else e.sidePath(isTaken, () => this.goTo(taken));
    this.goTo(notTaken.kind === 'unexplored' ? taken : notTaken);
  }

  private leaveUnless(target: w.Value, expected: number): void {
    this.e.rarePath(w.unequal(target, expected), () => this.e.leave(target));
  }

  private goTo(next: Block | Exit): void {
    const { e } = this;
    if (next.kind === 'block') {
      const invariant = this.invariants.get(next);
      if (invariant) this.prepareIteration(next, invariant);
      else {
        const edge = { state: { ...e.state }, placeholder: [] };
        this.incoming.set(next, [...(this.incoming.get(next) ?? []), edge]);
        e.output.writeLater(edge.placeholder);
      }
      this.stackifier.goTo(next);
    } else if (next.kind === 'elsewhere') e.leave(next.virtual);
    else if (next.kind === 'call') this.call(next.virtual);
    else if (next.kind === 'interpret') e.bail(next.virtual);
    else e.exitWith(UNEXPLORED, next.virtual);
  }

  private call(callee: number): void {
    const { e } = this;
    if (!this.region.root.profile.inlinesLargeCallees) {
      const count = callsLeft(this.regionIndex);
      e.reconcileWith(emptyState());
      e.emit(w.setWord(count, w.sub(w.word(count), 1)));
      e.rarePath(w.less(w.word(count), 0), () => e.exitWith(MANY_CALLS, callee));
    }
    e.leave(callee);
  }

  /** Emits a check of the budget unless `needed` ticks are covered already. A new check covers `ahead` ticks. */
  private ensureBudget(needed: number, ahead: number): void {
    const { e } = this;
    if (e.state.allowed >= needed) return;
    e.bailIf(w.less(w.get(BUDGET_LEFT), e.state.ticks + ahead));
    e.state.allowed = ahead;
  }

  private checkPages(step: Step): void {
    for (const [virtual, physical] of pagesOf(step)) checkCodePage(this.e, virtual, physical);
  }
}
