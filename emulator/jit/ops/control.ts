// Branches, and the control flags.
import { DF, IF, IOPL_SHIFT, STATUS_FLAGS } from '../../cpu/flags.js';
import type { Instruction } from '../../cpu/instruction.js';
import { CPL, EFLAGS, ESP, INTERRUPT_LINE } from '../../memory/arena.js';
import { IO_PRIVILEGE } from '../abstract-state.js';
import type { Emitter } from '../emitter.js';
import { BUDGET_LEFT } from '../locals.js';
import { read } from '../operands.js';
import { peek, push } from '../stack.js';
import { isWide, type Translation } from '../translation.js';
import * as w from '../wasm.js';
import { BUDGET_AFTER_STI } from '../words.js';

/** Its status flags are out of date while translated code runs. */
const eflags = w.word(EFLAGS);

/** Neither IOPL nor CPL changes while a region runs. */
export function checkIoPrivilege(e: Emitter): void {
  if (e.isFirstCheck(IO_PRIVILEGE)) e.bailIf(w.below(w.and(w.shr(eflags, IOPL_SHIFT), 3), w.word(CPL)));
}

function setControlFlags(e: Emitter, mask: number, flags: w.Value): void {
  e.emit(w.setWord(EFLAGS, w.or(w.and(eflags, ~mask), flags)));
}

/** Bails out if that would change more than the status flags, DF and IF, or let an interrupt in. */
export function restoreFlags(e: Emitter, flags: w.Value): void {
  const changesMore = w.and(w.xor(flags, eflags), ~(STATUS_FLAGS | DF | IF));
  const admitsInterrupt = w.mul(w.and(flags, IF), w.word(INTERRUPT_LINE));
  checkIoPrivilege(e);
  e.bailIf(w.or(changesMore, admitsInterrupt));
  setControlFlags(e, DF | IF, w.and(flags, DF | IF));
  e.setFlags('explicit', 4, w.and(flags, STATUS_FLAGS));
}

function indirectTarget(e: Emitter, { first }: Instruction): w.Value | undefined {
  return first.kind === 'immediate' ? undefined : read(e, first);
}

export const JIT_CONTROL: Record<string, Translation> = {
  jcc: { handles: isWide, emit: (e, { condition }) => e.holds(condition) },
  jmp: { handles: isWide, emit: indirectTarget },
  call: {
    handles: isWide,
    emit(e, instruction) {
      const target = indirectTarget(e, instruction);
      push(e, e.step.virtual + instruction.length);
      return target;
    },
  },
  ret: {
    handles: isWide,
    emit(e, { first }) {
      const target = peek(e);
      e.offsetRegister(ESP, ESP, 4 + first.value);
      return target;
    },
  },
  cld: { emit: (e) => setControlFlags(e, DF, 0) },
  std: { emit: (e) => setControlFlags(e, DF, DF) },
  cli: {
    emit(e) {
      checkIoPrivilege(e);
      setControlFlags(e, IF, 0);
    },
  },
  sti: {
    emit(e) {
      checkIoPrivilege(e);
      e.bailIf(w.word(INTERRUPT_LINE));
      const budgetAfter = w.sub(w.get(BUDGET_LEFT), e.state.ticks + 1);
      e.emit(w.setWord(BUDGET_AFTER_STI, w.select(w.and(eflags, IF), -1, budgetAfter)));
      setControlFlags(e, IF, IF);
    },
  },
  pushf: { handles: isWide, emit: (e) => push(e, w.or(w.and(eflags, ~STATUS_FLAGS), e.statusFlags())) },
  popf: {
    handles: isWide,
    emit(e) {
      restoreFlags(e, peek(e));
      e.offsetRegister(ESP, ESP, 4);
    },
  },
};
