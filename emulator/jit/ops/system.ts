// What interrupt handlers, schedulers and drivers do all the time: reloading a segment register as it was, returning
// within ring 0, switching to another process's TSS and address space, and port I/O.
import { CR0_PG } from '../../cpu/control-registers.js';
import {
  ATTRIBUTES,
  GRANULARITY,
  LIMIT_HIGH,
  PRESENT,
  READ_WRITE,
  TSS,
  TYPE,
  TYPE_32_BIT,
  TYPE_SHIFT,
} from '../../cpu/descriptor.js';
import { NT } from '../../cpu/flags.js';
import { CS, DS, ES, GDTR, type Instruction, TR } from '../../cpu/instruction.js';
import { IN_LDT } from '../../cpu/segments.js';
import {
  BANK_SPACES,
  CPL,
  CR0,
  CR3,
  EFLAGS,
  ESP,
  OFFSET_MASK,
  RAM_BASE,
  SEGMENT_ATTRIBUTES,
  SEGMENT_BASE,
  SEGMENT_LIMIT,
  SELECTOR,
  TLB_TABLES,
} from '../../memory/arena.js';
import { type AccessKind, BANK_BASES, READ, WRITE } from '../../memory/tlb.js';
import { accessPort } from '../callouts.js';
import type { Emitter } from '../emitter.js';
import { plainRange } from '../lookups.js';
import { read } from '../operands.js';
import { peek } from '../stack.js';
import { isWide, type Translation } from '../translation.js';
import * as w from '../wasm.js';
import { checkIoPrivilege, restoreFlags } from './control.js';

/** The two halves of a flat segment's descriptor, less its attributes. */
const FLAT_LOW = 0xffff;
const FLAT_HIGH = LIMIT_HIGH;

const loadsDataSegment = ({ first }: Instruction): boolean => first.value >= DS || first.value === ES;

/** The physical address of a descriptor in the GDT. Bails out unless both the CPU and the selector are in ring 0. */
function descriptorOf(e: Emitter, selector: w.Value, access: AccessKind): w.Value {
  const isOutside = w.below(w.word(SEGMENT_LIMIT + GDTR), w.or(selector, 7));
  e.bailIf(w.or(w.or(w.word(CPL), w.and(selector, IN_LDT | 3)), w.or(w.isZero(selector), isOutside)));
  return plainRange(e, w.add(w.word(SEGMENT_BASE + GDTR), selector), 8, access);
}

/** Bails out unless loading this selector would change nothing. */
function reload(e: Emitter, segment: number, selector: w.Value): void {
  const loaded = w.word(SELECTOR + segment);
  e.bailIf(w.unequal(w.cut(selector, 2), loaded));
  if (segment > DS) {
    e.bailIf(loaded);
    return;
  }
  // CS, ES and DS are flat here. In ring 0 and at its own privilege level, any such descriptor may be loaded.
  const descriptor = descriptorOf(e, loaded, READ);
  const high = w.or(w.word(SEGMENT_ATTRIBUTES + segment), FLAT_HIGH);
  e.bailIf(w.or(w.xor(w.load(4, descriptor, RAM_BASE), FLAT_LOW), w.xor(w.load(4, descriptor, RAM_BASE + 4), high)));
}

function loadTaskRegister(e: Emitter, { first }: Instruction): void {
  const selector = read(e, first);
  const descriptor = descriptorOf(e, selector, WRITE);
  const [low, high] = [0, 4].map((offset) => e.temporary(w.load(4, descriptor, RAM_BASE + offset)));
  e.bailIf(w.unequal(w.and(high, GRANULARITY | PRESENT | TYPE), PRESENT | ((TSS + TYPE_32_BIT) << TYPE_SHIFT)));
  e.emit(
    w.store(4, descriptor, RAM_BASE + 4, w.or(high, READ_WRITE)),
    w.setWord(SELECTOR + TR, selector),
    w.setWord(SEGMENT_BASE + TR, w.or(w.or(w.shr(low, 16), w.shl(w.cut(high, 1), 16)), w.and(high, 0xff00_0000))),
    w.setWord(SEGMENT_LIMIT + TR, w.or(w.cut(low, 2), w.and(high, LIMIT_HIGH))),
    w.setWord(SEGMENT_ATTRIBUTES + TR, w.and(high, ATTRIBUTES)),
  );
}

/** Bails out unless the new address space has a bank of the TLB already. */
function loadCr3(e: Emitter, { second }: Instruction): void {
  const value = read(e, second);
  const space = e.temporary(w.and(value, ~OFFSET_MASK));
  const tables = e.temporary(
    BANK_BASES.reduce<w.Value>(
      (other, base, bank) => w.select(w.equal(w.word(BANK_SPACES + bank), space), base, other),
      0,
    ),
  );
  e.bailIf(w.or(w.or(w.word(CPL), w.and(w.not(w.word(CR0)), CR0_PG)), w.isZero(tables)));
  e.emit(w.setWord(CR3, value), w.setWord(TLB_TABLES, tables));
}

export const JIT_SYSTEM: Record<string, Translation> = {
  ltr: { emit: loadTaskRegister },
  writeControl: { handles: ({ first }) => CR0 + first.value === CR3, emit: loadCr3 },
  iret: {
    handles: isWide,
    emit(e) {
      const [target, selector, flags] = [0, 4, 8].map((distance) => peek(e, distance));
      e.bailIf(w.and(w.word(EFLAGS), NT));
      reload(e, CS, selector);
      restoreFlags(e, flags);
      e.offsetRegister(ESP, ESP, 12);
      return target;
    },
  },
  loadSegment: { handles: loadsDataSegment, emit: (e, { first, second }) => reload(e, first.value, read(e, second)) },
  popSegment: {
    handles: (instruction) => isWide(instruction) && loadsDataSegment(instruction),
    emit(e, { first }) {
      reload(e, first.value, peek(e));
      e.offsetRegister(ESP, ESP, 4);
    },
  },
  in: {
    emit(e, { first: { value: number, size }, second }) {
      checkIoPrivilege(e);
      e.setRegister(number, size, accessPort(e, read(e, second), size));
    },
  },
  out: {
    emit(e, { first, second }) {
      checkIoPrivilege(e);
      accessPort(e, read(e, first), second.size, read(e, second));
    },
  },
};
