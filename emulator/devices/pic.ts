// One 8259 interrupt controller. Guests only set it up and mask it; interrupts travel through the APICs.
import type { PortDevice } from '../bus.js';
import { Device } from './device.js';

export const PIC_PORTS = [0x20, 0xa0];

const ICW1 = 1 << 4;
const ICW1_SINGLE = 1 << 1;
const ICW1_NEEDS_ICW4 = 1 << 0;

interface State {
  mask: number;
  /** How many more writes to the data port are initialisation words, not masks. */
  wordsToCome: number;
}

export class Pic extends Device<State> implements PortDevice {
  constructor() {
    super(() => ({ mask: 0xff, wordsToCome: 0 }));
  }

  readPort(port: number): number {
    return port & 1 ? this.state.mask : 0;
  }

  writePort(port: number, _size: number, value: number): void {
    if (port & 1) {
      if (this.state.wordsToCome > 0) this.state.wordsToCome--;
      else this.state.mask = value & 0xff;
    } else if (value & ICW1) {
      this.state = { mask: 0, wordsToCome: (value & ICW1_SINGLE ? 1 : 2) + (value & ICW1_NEEDS_ICW4) };
    }
  }
}
