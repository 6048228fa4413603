// The loop that passes control from region to region without leaving WebAssembly, and the tables it consults.
import { STATUS_FLAGS } from '../cpu/flags.js';
import { type Arena, EFLAGS, EIP, ENTRY_TABLE_BASE, OFFSET_MASK, TLB_TABLES } from '../memory/arena.js';
import { ENTRY_MASK, ENTRY_SHIFT, EXECUTE } from '../memory/tlb.js';
import { FLAG_RULES } from './flag-rules.js';
import {
  callFromTable,
  callHelper,
  callImport,
  HELPERS,
  type Helper,
  instantiate,
  TABLE_SIZE,
  type WasmFunction,
} from './module.js';
import type { CodeEntry } from './profile.js';
import * as w from './wasm.js';
import { EXIT_REASON, FLAG_RULE, FLAG_X, FLAG_Y } from './words.js';

// The entry table is a cache of CodeEntry, indexed by the low bits of the virtual address. A slot is four words:
// virtual address, physical address + 1 (so that a slot of zeros matches nothing), function index, label.
const SLOT_SHIFT = 4;
const SLOT_MASK = 0x7fff;
/** Keeps user programs at 0 and kernels at a round address from competing for the same slots. */
const SPREAD_SHIFT = 17;

function slotOf(virtual: number): number {
  return (ENTRY_TABLE_BASE + (((virtual ^ (virtual >>> SPREAD_SHIFT)) & SLOT_MASK) << SLOT_SHIFT)) >> 2;
}

function statusFlagsFunction(): WasmFunction {
  const [x, y] = [1, 2];
  const cases = [
    w.and(w.word(EFLAGS), STATUS_FLAGS),
    ...FLAG_RULES.map((rule) => rule.statusFlags(w.get(x), w.get(y))),
  ];
  const depths = cases.map((_, depth) => depth);
  const body = [
    [w.set(x, w.word(FLAG_X)), w.set(y, w.word(FLAG_Y))],
    cases.map(() => w.BLOCK),
    w.branchTable(w.word(FLAG_RULE), depths, 0),
    cases.map((flags) => [w.END, w.returning(flags)]),
  ];
  return { title: 'statusFlags', locals: 2, body: w.flatten(body) };
}

function dispatchFunction(): WasmFunction {
  const [eip, translation, slot] = [0, 1, 2];
  const slotWord = (index: number): w.Value => w.load(4, w.get(slot), ENTRY_TABLE_BASE + index * 4);
  const physical = w.add(w.get(eip), w.load(4, w.get(translation), EXECUTE + 4));
  const body = [
    [w.BLOCK, w.LOOP],
    w.set(slot, w.shl(w.and(w.xor(w.get(eip), w.shr(w.get(eip), SPREAD_SHIFT)), SLOT_MASK), SLOT_SHIFT)),
    w.branchIf(w.unequal(slotWord(0), w.get(eip)), 1),
    w.set(translation, w.add(w.word(TLB_TABLES), w.and(w.shr(w.get(eip), ENTRY_SHIFT), ENTRY_MASK))),
    w.branchIf(w.unequal(w.load(4, w.get(translation), EXECUTE), w.or(w.get(eip), OFFSET_MASK)), 1),
    w.branchIf(w.unequal(slotWord(1), w.add(physical, 1)), 1),
    w.set(eip, callFromTable(slotWord(2), slotWord(3))),
    [w.branch(0), w.END, w.END],
    w.when(w.isZero(w.word(EXIT_REASON)), w.setWord(EIP, w.get(eip))),
    w.when(
      w.word(FLAG_RULE),
      w.setWord(EFLAGS, w.or(w.and(w.word(EFLAGS), ~STATUS_FLAGS), callHelper('statusFlags'))),
      w.setWord(FLAG_RULE, 0),
    ),
    w.value(0),
  ];
  return { title: 'dispatch', locals: 2, body: w.flatten(body) };
}

/** V8 compiles an adapter into each module that imports a JavaScript function, so only this one does. */
function relay(memory: WebAssembly.Memory, title: string, target: (argument: number) => number): unknown {
  const body = w.flatten(callImport(0, w.get(0)));
  return instantiate({ title, locals: 0, body }, { memory, functions: [target] });
}

export class Dispatcher {
  private readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: TABLE_SIZE, maximum: TABLE_SIZE });
  private readonly functions: readonly unknown[];
  private readonly dispatch: (eip: number) => number;

  constructor(
    private readonly arena: Arena,
    callouts: Record<Exclude<Helper, 'statusFlags'>, (argument: number) => number>,
  ) {
    const { memory } = arena;
    this.functions = HELPERS.map((helper) =>
      helper === 'statusFlags'
        ? instantiate(statusFlagsFunction(), { memory })
        : relay(memory, helper, callouts[helper]),
    );
    const imports = { memory, table: this.table, functions: this.functions };
    this.dispatch = instantiate(dispatchFunction(), imports) as (eip: number) => number;
  }

  setFunction(index: number, code: WasmFunction | undefined): void {
    this.table.set(index, code ? instantiate(code, { memory: this.arena.memory, functions: this.functions }) : null);
  }

  /** Runs translated code from this entry on. Afterwards EIP and EFLAGS are up to date, and EXIT_REASON says why. */
  run(entry: CodeEntry): void {
    const { words } = this.arena;
    const slot = slotOf(entry.virtual);
    words[slot] = entry.virtual;
    words[slot + 1] = entry.physical + 1;
    words[slot + 2] = entry.functionIndex;
    words[slot + 3] = entry.label;
    this.dispatch(entry.virtual);
  }

  forget(entry: CodeEntry): void {
    this.arena.words[slotOf(entry.virtual) + 1] = 0;
  }
}
