// The CGA text screen. Its characters are ordinary RAM; the device is just the controller with the cursor registers.
import type { PortDevice } from '../bus.js';
import { Device } from './device.js';

export const CGA_PORT = 0x3d4;
const TEXT_BUFFER = 0xb8000;
const COLUMNS = 80;
const ROWS = 25;
const REGISTERS = 32;

interface State {
  selected: number;
  registers: number[];
}

export class Cga extends Device<State> implements PortDevice {
  constructor(private readonly ram: Uint8Array) {
    super(() => ({ selected: 0, registers: new Array<number>(REGISTERS).fill(0) }));
  }

  /** The screen's rows, with anything but printable ASCII as a space. */
  text(): string[] {
    return Array.from({ length: ROWS }, (_, row) => {
      const codes = Array.from(
        { length: COLUMNS },
        (_, column) => this.ram[TEXT_BUFFER + 2 * (row * COLUMNS + column)],
      );
      return String.fromCharCode(...codes.map((code) => (code > 32 && code < 127 ? code : 32))).trimEnd();
    });
  }

  readPort(port: number): number {
    return port === CGA_PORT ? this.state.selected : this.state.registers[this.state.selected];
  }

  writePort(port: number, size: number, value: number): void {
    if (port !== CGA_PORT) this.state.registers[this.state.selected] = value & 0xff;
    else {
      this.state.selected = value & (REGISTERS - 1);
      if (size > 1) this.writePort(port + 1, 1, value >> 8);
    }
  }
}
