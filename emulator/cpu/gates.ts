// Entering code through a gate: interrupts, exceptions and call gates, with the stack switch that a change of ring needs.
import { EIP, ESP, HALTED, SEGMENT_ATTRIBUTES, SEGMENT_BASE, SEGMENT_LIMIT } from '../memory/arena.js';
import type { Cpu, Trap } from './cpu.js';
import { Descriptor, INTERRUPT_GATE, TASK_GATE, TRAP_GATE } from './descriptor.js';
import { DEBUG, Fault, INVALID_TSS, protectionFault, SEGMENT_NOT_PRESENT, Unsupported } from './faults.js';
import { IF, NT, RF, TF } from './flags.js';
import { CS, IDTR, SS, TR } from './instruction.js';
import { selectorFault } from './segments.js';

export const TASK_SWITCHING = 'hardware task switching';
/** In an error code: the index is into the IDT. */
const IN_IDT = 2;

/** The size of the current TSS's fields. */
export function taskStateWidth(cpu: Cpu): number {
  return new Descriptor(0, cpu.words[SEGMENT_ATTRIBUTES + TR], 0).width;
}

/** A field of the current TSS, unless it lies past the limit. */
export function readTaskState(cpu: Cpu, offset: number, size: number): number | undefined {
  if (offset + size - 1 > cpu.words[SEGMENT_LIMIT + TR] >>> 0) return undefined;
  return cpu.mmu.readAs(false, (cpu.words[SEGMENT_BASE + TR] + offset) | 0, size);
}

/** The code segment that a gate leads to. */
export function gateTarget(cpu: Cpu, gate: Descriptor): Descriptor {
  const code = cpu.segments.find(gate.gateSelector);
  if (!code?.isCode || code.dpl > cpu.cpl) throw selectorFault(gate.gateSelector);
  if (!code.present) throw selectorFault(gate.gateSelector, SEGMENT_NOT_PRESENT);
  return code;
}

export function isInner(cpu: Cpu, code: Descriptor): boolean {
  return !code.isConforming && code.dpl < cpu.cpl;
}

/** Changes to an inner ring and its stack, and pushes the way back to the old stack. */
export function switchToInnerStack(cpu: Cpu, level: number, width: number): void {
  const oldSelector = cpu.segments.selector(SS);
  const oldPointer = cpu.words[ESP];
  const field = taskStateWidth(cpu);
  const pointer = readTaskState(cpu, field * (2 * level + 1), field);
  const selector = readTaskState(cpu, field * (2 * level + 2), 2);
  if (pointer === undefined || selector === undefined) throw selectorFault(cpu.segments.selector(TR), INVALID_TSS);
  cpu.setPrivilege(level);
  cpu.segments.loadStack(selector, INVALID_TSS);
  cpu.words[ESP] = pointer;
  cpu.push(oldSelector, width);
  cpu.push(oldPointer, width);
}

/** Continues in a code segment that has passed its checks, at the current privilege level. */
export function enterCode(cpu: Cpu, selector: number, code: Descriptor, offset: number): void {
  cpu.segments.install(CS, (selector & ~3) | cpu.cpl, code);
  cpu.jump(offset, 4);
}

/** Enters a vector's handler, or faults and changes no register. */
export function enterHandler(cpu: Cpu, vector: number, kind: Trap['kind'], errorCode?: number): void {
  const trap = { vector, kind, errorCode, fromEip: cpu.words[EIP] >>> 0, fromCpl: cpu.cpl };
  const gate = cpu.segments.entry(IDTR, vector * 8);
  const gateError = vector * 8 + IN_IDT;
  if (!gate || !(gate.is(INTERRUPT_GATE) || gate.is(TRAP_GATE) || gate.is(TASK_GATE))) throw protectionFault(gateError);
  if (kind === 'software' && gate.dpl < cpu.cpl) throw protectionFault(gateError);
  if (!gate.present) throw new Fault(SEGMENT_NOT_PRESENT, gateError);
  if (gate.is(TASK_GATE)) throw new Unsupported(TASK_SWITCHING);
  const code = gateTarget(cpu, gate);
  const { width } = gate;
  const willRetry = kind === 'exception' && vector !== DEBUG;

  cpu.allOrNothing(() => {
    if (isInner(cpu, code)) switchToInnerStack(cpu, code.dpl, width);
    cpu.push(willRetry ? cpu.flags | RF : cpu.flags, width);
    cpu.push(cpu.segments.selector(CS), width);
    cpu.push(cpu.words[EIP], width);
    if (errorCode !== undefined) cpu.push(errorCode, width);
    enterCode(cpu, gate.gateSelector, code, gate.gateOffset);
  });
  cpu.setFlags(0, gate.is(INTERRUPT_GATE) ? TF | NT | IF : TF | NT);
  cpu.words[HALTED] = 0;
  cpu.onTrap?.(trap);
}
