// Port I/O, the one thing for which translated code calls out. A request is the port, the size and the direction,
// packed into one number.
import type { Cpu } from '../cpu/cpu.js';
import * as w from './wasm.js';
import { BUDGET_AFTER_STI, PORT_DATA } from './words.js';

const SIZE_SHIFT = 16;
const IS_WRITE = 1 << 24;

export function portRequest(port: w.Value, size: number, isWrite: boolean): w.Value {
  return w.or(port, (size << SIZE_SHIFT) | (isWrite ? IS_WRITE : 0));
}

export function servePort(cpu: Cpu, request: number): number {
  const { bus, clock, words } = cpu;
  const port = request & 0xffff;
  const size = (request >> SIZE_SHIFT) & 0xff;
  let answer = 0;
  if (request & IS_WRITE) bus.writePort(port, size, words[PORT_DATA]);
  else answer = bus.readPort(port, size);
  if (cpu.interruptDue) clock.endSliceBy(clock.now + 1);
  // The budget may count down to another time now.
  words[BUDGET_AFTER_STI] = -1;
  return answer;
}
