// Emits the body of one region, and tracks what is known about registers, flags and time at the current point.
//
// Translated code handles only the common case. At anything else (a TLB miss, a fault, a device's memory,
// the end of the budget) it bails out: it leaves the state as it was before the instruction, and the interpreter
// executes that one. So a translation must do everything that can bail out before it changes anything.
import { BUDGET, EIP } from '../memory/arena.js';
import { type FlagRule, flagRule, type RuleName } from './flag-rules.js';
import { callStatusFlags } from './module.js';
import type { Step } from './region.js';
import { type Anchor, isStackRegister } from './stack-windows.js';
import type { Structure } from './structure.js';
import * as w from './wasm.js';
import { EXIT_REASON, FLAG_RULE, FLAG_X, FLAG_Y, NO_ADDRESS } from './words.js';

// Locals. 0 is the label, and 1 to 8 are the registers.
const FIRST_REGISTER = 1;
/** The budget, before the ticks that `Knowledge.ticks` counts. */
export const BUDGET_LEFT = 9;
export const TABLES = 10;
const RULE = 11;
const X = 12;
const Y = 13;
/** Two, since ESP and EBP may be anchored in different windows. */
export const WINDOW_LOCALS = [14, 15];
const FIRST_TEMPORARY = 16;
const TEMPORARIES = 10;
export const LOCALS = FIRST_TEMPORARY + TEMPORARIES - 1;
export const WIDE_TEMPORARY = LOCALS + 1;

export interface Knowledge {
  /** One bit for each register whose local is newer than its word. */
  dirtyRegisters: number;
  /** A rule whose x and y are in locals; or the rule's id is in a local too; or all three are in their words. */
  flags: FlagRule | 'in locals' | 'in words';
  flagsDirty: boolean;
  /** Instructions retired but not yet taken from the budget. */
  ticks: number;
  /** How many more instructions the budget is known to allow. */
  allowed: number;
  /** Virtual pages known to be still mapped to the code that was translated. */
  checkedPages: readonly number[];
  /** By register number. */
  anchors: Readonly<Record<number, Anchor | undefined>>;
}

export function nothingKnown(checkedPages: readonly number[]): Knowledge {
  return { dirtyRegisters: 0, flags: 'in words', flagsDirty: false, ticks: 0, allowed: 0, checkedPages, anchors: {} };
}

export class Emitter {
  readonly bytes: number[] = [];
  /** Where in `bytes` there is an `if` whose condition is nearly always false. */
  readonly rareBranches: number[] = [];
  known = nothingKnown([]);
  /** One bit for each register whose local is ever read. */
  private usedRegisters = 0;
  private nextTemporary = FIRST_TEMPORARY;
  private current: Step | undefined;

  constructor(private readonly structure: () => Structure) {}

  emit(...code: w.Code[]): void {
    w.flatten(code, this.bytes);
  }

  begin(step: Step): void {
    this.current = step;
    this.nextTemporary = FIRST_TEMPORARY;
  }

  get step(): Step {
    if (!this.current) throw new Error('no instruction is being translated');
    return this.current;
  }

  /** Evaluates now. The result can be used any number of times within this instruction. */
  keep(value: w.Value): w.Value {
    return typeof value === 'number' ? value : w.get(this.temporary(value));
  }

  temporary(value: w.Value): number {
    const local = this.nextTemporary++;
    this.emit(w.set(local, value));
    return local;
  }

  /** The function's first instructions. Known only once the rest has been emitted. */
  loadRegisters(): w.Code {
    return registersIn(this.usedRegisters).map((number) => w.set(FIRST_REGISTER + number, w.word(number)));
  }

  register(number: number, size = 4): w.Value {
    const isHighByte = size === 1 && number >= 4;
    const whole = isHighByte ? number - 4 : number;
    this.usedRegisters |= 1 << whole;
    return w.cut(w.shr(w.get(FIRST_REGISTER + whole), isHighByte ? 8 : 0), size);
  }

  setRegister(number: number, size: number, value: w.Value): void {
    const shift = size === 1 && number >= 4 ? 8 : 0;
    const whole = shift ? number - 4 : number;
    const mask = ((1 << (size * 8)) - 1) << shift;
    const merged = size === 4 ? value : w.or(w.and(this.register(whole), ~mask), w.and(w.shl(value, shift), mask));
    this.emit(w.set(FIRST_REGISTER + whole, merged));
    this.known.dirtyRegisters |= 1 << whole;
    this.setAnchor(whole, undefined);
  }

  /** Sets a whole register to another plus a constant, which keeps it anchored in the other's stack window. */
  offsetRegister(number: number, from: number, distance: number): void {
    const anchor = this.known.anchors[from];
    this.setRegister(number, 4, w.add(this.register(from), distance));
    this.setAnchor(number, anchor && { window: anchor.window, distance: anchor.distance + distance });
  }

  setAnchor(number: number, anchor: Anchor | undefined): void {
    if (isStackRegister(number)) this.known.anchors = { ...this.known.anchors, [number]: anchor };
  }

  /** x and y may depend on the flags as they were. */
  setFlags(name: RuleName, size: number, x: w.Value, y: w.Value = 0): void {
    const rule = flagRule(name, size);
    this.emit(rule.usesY ? [w.value(x), w.set(Y, y), w.set(X, [])] : w.set(X, x));
    this.known.flags = rule;
    this.known.flagsDirty = true;
  }

  /** For a shift, whose count may turn out to be 0 and leave the flags alone. */
  setFlagsIf(condition: w.Value, name: RuleName, size: number, x: w.Value, y: w.Value): void {
    const { flags } = this.known;
    const inLocals = [typeof flags === 'object' ? flags.id : w.get(RULE), w.get(X), w.get(Y)];
    const [oldRule, oldX, oldY] = flags === 'in words' ? [FLAG_RULE, FLAG_X, FLAG_Y].map(w.word) : inLocals;
    this.emit(w.set(RULE, w.select(condition, flagRule(name, size).id, oldRule)));
    this.emit(w.set(X, w.select(condition, x, oldX)), w.set(Y, w.select(condition, y, oldY)));
    this.known.flags = 'in locals';
    this.known.flagsDirty = true;
  }

  statusFlags(): w.Value {
    return this.knownRule().statusFlags(w.get(X), w.get(Y));
  }

  /** 1 or 0, for a condition's encoding. */
  holds(condition: number): w.Value {
    return this.knownRule().holds(condition, w.get(X), w.get(Y));
  }

  /** Emits a side path that is seldom taken, and tells the WebAssembly compiler so. */
  rarePath(condition: w.Value, body: () => void): void {
    this.emit(w.value(condition));
    this.rareBranches.push(this.bytes.length);
    this.sidePath([], body);
  }

  /** Emits a side path, which must not come back. */
  sidePath(condition: w.Value, body: () => void): void {
    const known = { ...this.known };
    this.structure().when(condition, body);
    this.known = known;
  }

  bailIf(condition: w.Value): void {
    this.rarePath(condition, () => this.bail(this.step.virtual));
  }

  bail(eip: number): void {
    this.storeState();
    this.emit(w.setWord(EIP, eip), w.branch(this.structure().depth));
  }

  /** Like `bail`, with a particular reason for the driver. */
  exitWith(reason: number, eip: number): void {
    this.emit(w.setWord(EIP, eip), w.setWord(EXIT_REASON, reason));
    this.leave(NO_ADDRESS);
  }

  /** Continues wherever the dispatcher finds code for this address. */
  leave(eip: w.Value): void {
    this.storeState();
    this.emit(w.setWord(BUDGET, w.get(BUDGET_LEFT)), w.returning(eip));
  }

  /** Brings the words up to date, and the budget's local. */
  storeState(): void {
    this.storeRegisters();
    this.storeFlags();
    if (this.known.ticks > 0) this.emit(w.set(BUDGET_LEFT, w.sub(w.get(BUDGET_LEFT), this.known.ticks)));
    this.known.ticks = 0;
  }

  private storeRegisters(): void {
    for (const number of registersIn(this.known.dirtyRegisters))
      this.emit(w.setWord(number, w.get(FIRST_REGISTER + number)));
    this.known.dirtyRegisters = 0;
  }

  private storeFlags(): void {
    const { flags, flagsDirty } = this.known;
    if (!flagsDirty) return;
    const rule = typeof flags === 'object' ? flags : undefined;
    this.emit(w.setWord(FLAG_RULE, rule?.id ?? w.get(RULE)), w.setWord(FLAG_X, w.get(X)));
    if (rule?.usesY ?? true) this.emit(w.setWord(FLAG_Y, w.get(Y)));
    this.known.flagsDirty = false;
  }

  private knownRule(): FlagRule {
    if (typeof this.known.flags === 'object') return this.known.flags;
    this.storeFlags();
    this.emit(w.set(X, callStatusFlags));
    this.known.flags = flagRule('explicit', 4);
    return this.known.flags;
  }
}

function registersIn(bits: number): number[] {
  const numbers: number[] = [];
  for (let number = 0; bits >> number !== 0; number++) if (bits & (1 << number)) numbers.push(number);
  return numbers;
}
