// The PS/2 keyboard controller, as far as reading keys goes. It accepts commands and ignores them.
import type { PortDevice } from '../bus.js';
import type { Clock } from '../clock.js';
import type { IrqLine } from './device.js';
import { InputQueue } from './input-queue.js';

export const KEYBOARD_DATA_PORT = 0x60;
export const KEYBOARD_STATUS_PORT = 0x64;
export const KEYBOARD_IRQ = 1;

const OUTPUT_BUFFER_FULL = 1 << 0;
/** The self-test has passed, and the keyboard is not locked. */
const STATUS_NORMAL = 0x14;

export class Keyboard implements PortDevice {
  readonly input: InputQueue;

  constructor(clock: Clock, irq: IrqLine) {
    this.input = new InputQueue(clock, () => irq(this.input.isFull));
  }

  readPort(port: number): number {
    if (port === KEYBOARD_DATA_PORT) return this.input.take();
    return STATUS_NORMAL | (this.input.isFull ? OUTPUT_BUFFER_FULL : 0);
  }

  writePort(): void {}
}
