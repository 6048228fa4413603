// A board without a guest, whose ports and registers a test works by hand.
import { beforeEach } from 'vitest';
import { Board } from '../../../emulator/board.js';
import { powerOn } from '../../../emulator/firmware.js';
import { NUMBERED_DISK } from '../support/build.js';

export const LATENCY = { read: 100, write: 30 };
export const board = new Board(NUMBERED_DISK, LATENCY);
const { bus, clock, localApic } = board;

export const inb = (port: number) => bus.readPort(port, 1);
export const outb = (port: number, value: number) => bus.writePort(port, 1, value);
export const readApic = (offset: number) => bus.load(0xfee0_0000 + offset, 4) >>> 0;
export const writeApic = (offset: number, value: number) => bus.store(0xfee0_0000 + offset, 4, value);

export function readIoApic(register: number): number {
  bus.store(0xfec0_0000, 4, register);
  return bus.load(0xfec0_0010, 4) >>> 0;
}

export function writeIoApic(register: number, value: number): void {
  bus.store(0xfec0_0000, 4, register);
  bus.store(0xfec0_0010, 4, value);
}

/** Gives the IRQ the vector 32 + irq. */
export function route(irq: number, mode = 0): void {
  writeIoApic(0x10 + 2 * irq, (32 + irq) | mode);
}

export function wait(ticks: number): void {
  const end = clock.now + ticks;
  while (clock.now < end) {
    clock.skip(Math.min(end, clock.nextDue()) - clock.now);
    clock.fireDueTimers();
  }
}

/** Takes the interrupt that a CPU would take now, if any. */
export function accept(): number | undefined {
  board.cpu.setFlags(0x200, 0x200);
  if (!board.cpu.interruptDue) return undefined;
  const vector = localApic.mostUrgent;
  localApic.acknowledge(vector);
  return vector;
}

export function serve(): number | undefined {
  const vector = accept();
  if (vector !== undefined) writeApic(0xb0, 0);
  return vector;
}

beforeEach(() => {
  powerOn(board, { entry: 0, segments: [], warnings: [] });
  clock.restore({ ...clock.save(), now: 0 });
  board.disk.restore([]);
  writeApic(0xf0, 0x1ff);
});
