// The fast engine. It interprets until code proves hot, translates that to WebAssembly, and from then on runs the
// translation wherever it can. Both engines pass through the same states at the same ticks.
import type { CodeCache } from '../cpu/code-cache.js';
import type { Cpu } from '../cpu/cpu.js';
import { Fault, Unsupported } from '../cpu/faults.js';
import { AC, TF } from '../cpu/flags.js';
import { type CodeEntry, DS, ES, type Instruction, SS } from '../cpu/instruction.js';
import type { Engine, Interpreter } from '../cpu/interpreter.js';
import { MISS } from '../cpu/mmu.js';
import { FLAT_CODE } from '../cpu/segments.js';
import type { Hooks } from '../hooks.js';
import { type Arena, BUDGET, EFLAGS, EIP, FLAT_SEGMENTS, INTERRUPT_SHADOW } from '../memory/arena.js';
import { EXECUTE } from '../memory/tlb.js';
import { Dispatcher } from './dispatcher.js';
import { servePort } from './ports.js';
import { type CodeSource, discover, MAX_BLOCK_LENGTH } from './region.js';
import { RegionStore } from './region-store.js';
import { roleOf } from './translations.js';
import { BUDGET_AFTER_STI, EXIT_REASON, NOT_TRANSLATED, WINDOW_MISSED } from './words.js';

/** Translating an instruction costs about as much as interpreting it this many times. */
export const DEFAULT_THRESHOLD = 300;
/** Code that is translated already, but not as an entry, must get this many times as hot to be translated again. */
const RETRANSLATION_FACTOR = 10;
const MAX_WINDOW_MISSES = 200;
const WINDOW_MISS_PERIOD = 500_000;
const ALL_FLAT = FLAT_CODE | (1 << ES) | (1 << SS) | (1 << DS);

/** How the interpreter came to an instruction. A slice or an interrupt can end anywhere, which says nothing. */
type Arrival = 'by chance' | 'by a branch' | 'for want of an entry';

function arrivalAfter(instruction: Instruction | undefined, interruptedTranslatedCode: boolean): Arrival {
  if (!instruction) return 'for want of an entry';
  instruction.role ??= roleOf(instruction);
  if (instruction.role === 'lands anywhere') return 'by chance';
  if (instruction.role === 'interpreted' || interruptedTranslatedCode) return 'for want of an entry';
  return instruction.role === 'branch' ? 'by a branch' : 'by chance';
}

export class Translator implements Engine {
  /** How many instructions have retired in translated code. */
  retired = 0;
  private readonly words: Int32Array;
  private readonly dispatcher: Dispatcher;
  private readonly regions: RegionStore;
  private readonly source: CodeSource;
  /** By virtual address. */
  private readonly windowMisses = new Map<number, number>();
  private windowMissesSince = 0;

  constructor(
    arena: Arena,
    private readonly cpu: Cpu,
    private readonly code: CodeCache,
    private readonly interpreter: Interpreter,
    private readonly hooks: Hooks,
    private readonly threshold: number,
  ) {
    this.words = arena.words;
    this.dispatcher = new Dispatcher(arena, (request) => servePort(cpu, request));
    this.regions = new RegionStore(this.dispatcher);
    this.source = {
      isHooked: (virtual) => hooks.has(virtual),
      find(virtual) {
        const physical = cpu.mmu.paging.peek(virtual);
        const instruction = physical === undefined ? undefined : code.at(physical);
        return instruction && physical !== undefined ? { instruction, physical } : undefined;
      },
    };
    code.onPageDropped = (page) => this.regions.dropPage(page);
    hooks.onAddressChanged = (virtual) => this.hookChanged(virtual);
    cpu.mmu.onGuardedAccess = () => this.noteGuardedAccess();
  }

  run(): void {
    const { words, interpreter } = this;
    let arrival: Arrival = 'by chance';
    while (words[BUDGET] > 0) {
      const entry = this.entryHere(arrival);
      if (entry) {
        arrival = 'for want of an entry';
        if (this.enter(entry) || words[BUDGET] === 0) continue;
      }
      const bailedOut = entry !== undefined && words[BUDGET] > MAX_BLOCK_LENGTH;
      const isHooked = this.hooks.has(words[EIP]);
      interpreter.tick();
      arrival = arrivalAfter(interpreter.current, bailedOut || isHooked);
    }
  }

  private entryHere(arrival: Arrival): CodeEntry | undefined {
    const { words, cpu } = this;
    if ((words[FLAT_SEGMENTS] & ALL_FLAT) !== ALL_FLAT || words[EFLAGS] & (TF | AC)) return undefined;
    if (words[INTERRUPT_SHADOW] || cpu.interruptDue) return undefined;
    const eip = words[EIP];
    if (this.threshold === 0) this.fetchEarly(eip);
    const physical = cpu.mmu.lookUp(eip, 1, EXECUTE);
    const instruction = physical === MISS ? undefined : this.code.at(physical);
    if (!instruction) return undefined;
    if (instruction.entry?.virtual === eip) return instruction.entry;
    // Code that is in a region already leads to one of its entries soon enough. More entries would slow its loops.
    const counts = arrival === 'for want of an entry' || (arrival === 'by a branch' && instruction.heat >= 0);
    if (this.threshold > 0 && (!counts || ++instruction.heat < this.threshold)) return undefined;
    this.translate(eip);
    instruction.heat = -this.threshold * RETRANSLATION_FACTOR;
    return instruction.entry?.virtual === eip ? instruction.entry : undefined;
  }

  /** Says whether the code went on to somewhere else, as opposed to leaving an instruction for the interpreter. */
  private enter(entry: CodeEntry): boolean {
    const { words } = this;
    const { clock } = this.cpu;
    const start = clock.now;
    words[EXIT_REASON] = NOT_TRANSLATED;
    words[BUDGET_AFTER_STI] = -1;
    this.dispatcher.run(entry);
    this.retired += clock.now - start;
    if (words[BUDGET_AFTER_STI] === words[BUDGET]) words[INTERRUPT_SHADOW] = 1;
    const reason = words[EXIT_REASON];
    if (reason > 0) this.noteSurprise(reason - 1);
    if (reason === WINDOW_MISSED) this.noteWindowMiss();
    return reason >= NOT_TRANSLATED;
  }

  private translate(seed: number): void {
    const region = discover(this.source, seed);
    if (region.steps[0]?.virtual !== seed) return;
    for (const { instruction, isInlined } of region.steps) {
      instruction.isTranslated = true;
      if (!isInlined) instruction.heat = -this.threshold * RETRANSLATION_FACTOR;
    }
    this.regions.add(region);
  }

  /** With a threshold of 0, even an instruction that has never run is translated. */
  private fetchEarly(eip: number): void {
    try {
      if (!this.hooks.has(eip)) this.code.fetch();
    } catch (thrown) {
      // The interpreter is about to meet the same trouble.
      if (!(thrown instanceof Fault || thrown instanceof Unsupported)) throw thrown;
    }
  }

  private noteSurprise(index: number): void {
    const compiled = this.regions.at(index);
    if (compiled && ++compiled.surprises > this.threshold / 2) this.regions.drop(compiled);
  }

  /** A miss now and then is a TLB miss. Many in a row mean a frame across two pages, or an EBP that is no frame. */
  private noteWindowMiss(): void {
    const { now } = this.cpu.clock;
    if (Math.abs(now - this.windowMissesSince) > WINDOW_MISS_PERIOD) {
      this.windowMisses.clear();
      this.windowMissesSince = now;
    }
    const eip = this.words[EIP];
    const misses = (this.windowMisses.get(eip) ?? 0) + 1;
    this.windowMisses.set(eip, misses % MAX_WINDOW_MISSES);
    if (misses < MAX_WINDOW_MISSES) return;
    this.regions.dropWhere(({ steps }) => {
      const isAffected = steps.some((step) => step.virtual === eip);
      if (isAffected) for (const { instruction } of steps) instruction.avoidsWindows = true;
      return isAffected;
    });
  }

  private hookChanged(virtual: number): void {
    this.regions.dropWhere(({ steps }) =>
      steps.some((step) => step.virtual === virtual || step.next.some((next) => next.virtual === virtual)),
    );
  }

  /** The instruction needs the longer translation, which consults the guard map. */
  private noteGuardedAccess(): void {
    const instruction = this.interpreter.current;
    if (!instruction || instruction.touchesGuardedPage) return;
    instruction.touchesGuardedPage = true;
    if (instruction.isTranslated)
      this.regions.dropWhere(({ steps }) => steps.some((step) => step.instruction === instruction));
  }
}
