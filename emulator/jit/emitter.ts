// Emits the body of one region, and keeps what is known about registers, flags and time up to date as it goes.
//
// Translated code handles only the common case. At anything else (a TLB miss, a fault, a device's memory,
// the end of the budget) it bails out: it leaves the state as it was before the instruction, and the interpreter
// executes that one. So a translation must do everything that can bail out before it changes anything.
import type { Operand } from '../cpu/instruction.js';
import { BUDGET, EIP } from '../memory/arena.js';
import { type AbstractState, emptyState, REGISTER_NUMBERS, type StaticValue } from './abstract-state.js';
import { CodeBuffer, RARE_IF } from './code-buffer.js';
import { type FlagRule, flagRule, type RuleName } from './flag-rules.js';
import { BUDGET_LEFT, FIRST_REGISTER, FIRST_TEMPORARY, LOW_BYTE, RULE, virtualOrigin, X, Y } from './locals.js';
import { callHelper } from './module.js';
import type { Step } from './region.js';
import { isStackRegister, StackWindow } from './stack-windows.js';
import type { Stackifier } from './stackifier.js';
import * as w from './wasm.js';
import { EXIT_REASON, EXIT_REGION, FLAG_RULE, FLAG_X, FLAG_Y, NO_ADDRESS } from './words.js';

const ALL_IN_WORDS = emptyState();

export function codeFor(known: StaticValue): w.Value {
  return typeof known === 'number' ? known : w.add(w.get(virtualOrigin(known.window)), known.distance);
}

export class Emitter {
  readonly output = new CodeBuffer();
  state = emptyState();
  /** In a loop with no loop inside it: what each of its lookup caches serves. */
  loopCaches: string[] | undefined;
  /** The operand that the cache for a guarded page serves. */
  guardedOperand: Operand | undefined;
  private nextTemporary = FIRST_TEMPORARY;
  private current: Step | undefined;

  constructor(
    private readonly stackifier: Stackifier,
    private readonly regionIndex: number,
    readonly usesWindows: boolean,
  ) {}

  emit(...code: w.Code[]): void {
    this.output.write(code);
  }

  begin(step: Step): void {
    this.current = step;
    this.nextTemporary = FIRST_TEMPORARY;
  }

  get step(): Step {
    if (!this.current) throw new Error('no instruction is being translated');
    return this.current;
  }

  /** Evaluates into a temporary. The result can be used any number of times within this instruction. */
  temporary(value: w.Value): w.Value {
    if (typeof value === 'number') return value;
    const local = this.nextTemporary++;
    this.emit(w.set(local, value));
    return w.get(local);
  }

  register(number: number, size = 4): w.Value {
    if (size === 1 && number === this.state.lowByteOf) return w.get(LOW_BYTE);
    const isHighByte = size === 1 && number >= 4;
    const whole = isHighByte ? number - 4 : number;
    if (this.state.values[whole] === undefined) this.load(whole);
    return w.cut(w.shr(this.currentValue(whole), isHighByte ? 8 : 0), size);
  }

  setRegister(number: number, size: number, value: w.Value): void {
    if (size !== 1 || number >= 4 || typeof value === 'number') {
      this.merge(number, size, value);
      return;
    }
    this.emit(w.set(LOW_BYTE, w.cut(value, 1)));
    this.setRegister(number, 4, w.or(w.and(this.register(number), ~0xff), w.get(LOW_BYTE)));
    this.state.lowByteOf = number;
  }

  private merge(number: number, size: number, value: w.Value): void {
    const shift = size === 1 && number >= 4 ? 8 : 0;
    const whole = shift ? number - 4 : number;
    const mask = ((1 << (size * 8)) - 1) << shift;
    const merged = size === 4 ? value : w.or(w.and(this.register(whole), ~mask), w.and(w.shl(value, shift), mask));
    if (typeof merged === 'number') this.note(whole, merged | 0);
    else {
      this.emit(w.set(FIRST_REGISTER + whole, merged));
      this.note(whole, undefined);
    }
  }

  setKnown(number: number, known: StaticValue): void {
    if (typeof known === 'object' && isStackRegister(number) && StackWindow.reaches(known.distance))
      this.note(number, known);
    else this.setRegister(number, 4, codeFor(known));
  }

  /** Sets a whole register to another plus a constant, which keeps it an address in the other's stack window. */
  offsetRegister(number: number, from: number, distance: number): void {
    const known = this.state.values[from];
    if (typeof known === 'object') this.setKnown(number, { window: known.window, distance: known.distance + distance });
    else this.setRegister(number, 4, w.add(this.register(from), distance));
  }

  /** x and y may depend on the flags as they were. */
  setFlags(name: RuleName, size: number, x: w.Value, y: w.Value = 0): void {
    const rule = flagRule(name, size);
    this.emit(rule.usesY ? [w.value(x), w.set(Y, y), w.set(X, [])] : w.set(X, x));
    this.state.flags = rule;
    this.state.flagsDirty = true;
  }

  /** For a shift, whose count may turn out to be 0 and leave the flags alone. */
  setFlagsIf(condition: w.Value, name: RuleName, size: number, x: w.Value, y: w.Value): void {
    this.loadFlags();
    this.emit(w.set(RULE, w.select(condition, flagRule(name, size).id, w.get(RULE))));
    this.emit(w.set(X, w.select(condition, x, w.get(X))), w.set(Y, w.select(condition, y, w.get(Y))));
    this.state.flagsDirty = true;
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
    if (condition !== 0) this.sidePath(condition, body, RARE_IF);
  }

  /** Emits a side path, which must either not come back or change nothing. */
  sidePath(condition: w.Value, body: () => void, opcode = w.IF_OPCODE): void {
    const state = { ...this.state };
    this.stackifier.when(condition, opcode, body);
    this.state = state;
  }

  /** Notes that a check is made, and says whether it had not been on this path. */
  isFirstCheck(key: number): boolean {
    if (this.state.checked.includes(key)) return false;
    this.state.checked = [...this.state.checked, key];
    return true;
  }

  bailIf(condition: w.Value): void {
    this.rarePath(condition, () => this.bail(this.step.virtual));
  }

  bail(eip: number): void {
    this.reconcileWith(ALL_IN_WORDS);
    this.emit(w.setWord(EIP, eip), w.branch(this.stackifier.depth));
  }

  /** Like `bail`, with a particular reason for `Translator`. */
  exitWith(reason: number, eip: number): void {
    this.emit(w.setWord(EIP, eip), w.setWord(EXIT_REASON, reason), w.setWord(EXIT_REGION, this.regionIndex));
    this.leave(NO_ADDRESS);
  }

  /** Continues wherever the dispatcher finds code for this address. */
  leave(eip: w.Value): void {
    this.reconcileWith(ALL_IN_WORDS);
    this.emit(w.setWord(BUDGET, w.get(BUDGET_LEFT)), w.returning(eip));
  }

  /** Moves values between locals and words to match `wanted`, whose constants and checks must hold already. */
  reconcileWith(wanted: AbstractState): void {
    for (const number of REGISTER_NUMBERS) if (wanted.loaded & (1 << number)) this.load(number);
    this.storeRegisters(~wanted.dirty);
    if (wanted.flags === 'in words') this.storeFlags();
    else if (wanted.flags === 'in locals') this.loadFlags();
    if (this.state.ticks !== wanted.ticks)
      this.emit(w.set(BUDGET_LEFT, w.sub(w.get(BUDGET_LEFT), this.state.ticks - wanted.ticks)));
    this.state = { ...wanted };
  }

  /** Brings the words of these registers up to date. */
  storeRegisters(bits: number): void {
    for (const number of REGISTER_NUMBERS)
      if (this.state.dirty & bits & (1 << number)) this.emit(w.setWord(number, this.currentValue(number)));
    this.state.dirty &= ~bits;
  }

  private currentValue(number: number): w.Value {
    const known = this.state.values[number];
    if (known !== undefined) return codeFor(known);
    return this.state.loaded & (1 << number) ? w.get(FIRST_REGISTER + number) : w.word(number);
  }

  private load(number: number): void {
    if (!(this.state.loaded & (1 << number))) this.emit(w.set(FIRST_REGISTER + number, this.currentValue(number)));
    this.state.loaded |= 1 << number;
  }

  /** The register has a new value: this one, or else the one in its local. */
  private note(number: number, value: StaticValue | undefined): void {
    const { state } = this;
    if (state.values[number] !== value) state.values = state.values.with(number, value);
    state.loaded = value === undefined ? state.loaded | (1 << number) : state.loaded & ~(1 << number);
    state.dirty |= 1 << number;
    if (state.lowByteOf === number) state.lowByteOf = undefined;
  }

  private loadFlags(): void {
    const { flags } = this.state;
    if (flags === 'in words')
      this.emit(w.set(RULE, w.word(FLAG_RULE)), w.set(X, w.word(FLAG_X)), w.set(Y, w.word(FLAG_Y)));
    else if (flags !== 'in locals') this.emit(w.set(RULE, flags.id), flags.usesY ? [] : w.set(Y, 0));
    this.state.flags = 'in locals';
  }

  private storeFlags(): void {
    const { flags, flagsDirty } = this.state;
    if (!flagsDirty) return;
    const rule = typeof flags === 'object' ? flags : undefined;
    this.emit(w.setWord(FLAG_RULE, rule?.id ?? w.get(RULE)), w.setWord(FLAG_X, w.get(X)));
    if (rule?.usesY ?? true) this.emit(w.setWord(FLAG_Y, w.get(Y)));
    this.state.flagsDirty = false;
  }

  private knownRule(): FlagRule {
    if (typeof this.state.flags === 'object') return this.state.flags;
    this.storeFlags();
    this.emit(w.set(X, callHelper('statusFlags')));
    this.state.flags = flagRule('explicit', 4);
    return this.state.flags;
  }
}
