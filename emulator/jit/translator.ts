// The fast engine. It interprets until code proves hot, and from then on runs its translation wherever it can. Both
// engines pass through the same states at the same ticks.
import type { CodeCache } from '../cpu/code-cache.js';
import type { Cpu } from '../cpu/cpu.js';
import { AC, TF } from '../cpu/flags.js';
import { DS, ES, SS } from '../cpu/instruction.js';
import type { Interpreter } from '../cpu/interpreter.js';
import { FLAT_CODE } from '../cpu/segments.js';
import type { HookTable } from '../hooks.js';
import { type Arena, BUDGET, EFLAGS, FLAT_SEGMENTS, INTERRUPT_SHADOW } from '../memory/arena.js';
import { MAX_RUN } from './blocks.js';
import { serveHooks, servePort } from './callouts.js';
import { Dispatcher } from './dispatcher.js';
import { Planner } from './planner.js';
import type { CodeEntry } from './profile.js';
import { RegionStore } from './region-store.js';
import {
  BAILED_OUT,
  BUDGET_AFTER_STI,
  EXIT_REASON,
  MANY_CALLS,
  NOT_TRANSLATED,
  UNEXPLORED,
  WINDOW_MISSED,
} from './words.js';

const ALL_FLAT = FLAT_CODE | (1 << ES) | (1 << SS) | (1 << DS);

export class Translator {
  /** How many instructions have retired in translated code. */
  retired = 0;
  private readonly words: Int32Array;
  private readonly dispatcher: Dispatcher;
  private readonly planner: Planner;
  /** With less budget than this, translated code would most likely come straight back. */
  private readonly leastBudget: number;

  constructor(
    arena: Arena,
    private readonly cpu: Cpu,
    code: CodeCache,
    private readonly interpreter: Interpreter,
    hooks: HookTable,
    threshold: number,
  ) {
    const changes = (): number => regions.drops + cpu.mmu.memory.tlb.invalidations;
    this.words = arena.words;
    this.dispatcher = new Dispatcher(arena, {
      port: (request) => servePort(cpu, request),
      hooks: (eip) => serveHooks(cpu, hooks, changes, eip),
    });
    const regions = new RegionStore(this.dispatcher);
    this.planner = new Planner(cpu, code, hooks, regions, threshold);
    this.leastBudget = threshold === 0 ? 1 : MAX_RUN;
    cpu.mmu.onGuardedAccess = () => this.planner.noteGuardedAccess(interpreter.current);
  }

  run(): void {
    const { words, interpreter } = this;
    // An entry is worth having where translated code cannot fall through to: at a branch's target, and where slices
    // often begin.
    let wantsEntry = true;
    while (words[BUDGET] >= this.leastBudget) {
      const entry: CodeEntry | undefined = this.mayEnter ? this.planner.entryHere(wantsEntry) : undefined;
      if (entry) {
        wantsEntry = true;
        if (this.enter(entry) || words[BUDGET] === 0) continue;
      }
      interpreter.tick();
      const { current } = interpreter;
      wantsEntry = entry !== undefined || !current || !this.planner.profiles.of(current).fallsThrough;
    }
    interpreter.run();
  }

  private get mayEnter(): boolean {
    const { words } = this;
    if ((words[FLAT_SEGMENTS] & ALL_FLAT) !== ALL_FLAT) return false;
    return !(words[EFLAGS] & (TF | AC) || words[INTERRUPT_SHADOW] || this.cpu.interruptDue);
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
    if (reason === UNEXPLORED) this.planner.noteSideExit();
    if (reason === WINDOW_MISSED) this.planner.noteWindowMiss();
    if (reason === MANY_CALLS) this.planner.noteManyCalls();
    return reason !== BAILED_OUT && reason !== WINDOW_MISSED;
  }
}
