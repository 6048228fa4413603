// The CMOS memory and its real-time clock. The date follows virtual time from a fixed start, so runs repeat exactly.
import type { PortDevice } from '../bus.js';
import type { Clock } from '../clock.js';
import { Device } from './device.js';

export const CMOS_PORT = 0x70;
const START_TIME = Date.UTC(2020, 0, 1);
const TICKS_PER_MILLISECOND = 1_000_000;

const STATUS_A = 0x0a;
const STATUS_B = 0x0b;
const STATUS_D = 0x0d;
const A_UPDATE_IN_PROGRESS = 1 << 7;
const B_24_HOURS = 1 << 1;
const B_BINARY = 1 << 2;
const D_BATTERY_GOOD = 1 << 7;

const DATE_FIELDS: Record<number, ((date: Date) => number) | undefined> = {
  0: (date) => date.getUTCSeconds(),
  2: (date) => date.getUTCMinutes(),
  4: (date) => date.getUTCHours(),
  6: (date) => date.getUTCDay() + 1,
  7: (date) => date.getUTCDate(),
  8: (date) => date.getUTCMonth() + 1,
  9: (date) => date.getUTCFullYear() % 100,
  50: (date) => Math.floor(date.getUTCFullYear() / 100),
};

interface State {
  selected: number;
  bytes: number[];
}

function initialState(): State {
  const bytes = new Array<number>(128).fill(0);
  bytes[STATUS_A] = 0x26;
  bytes[STATUS_B] = B_24_HOURS;
  bytes[STATUS_D] = D_BATTERY_GOOD;
  return { selected: 0, bytes };
}

export class Cmos extends Device<State> implements PortDevice {
  constructor(private readonly clock: Clock) {
    super(initialState);
  }

  readPort(port: number): number {
    if (port === CMOS_PORT) return 0xff;
    const { selected, bytes } = this.state;
    const value = DATE_FIELDS[selected]?.(new Date(START_TIME + this.clock.now / TICKS_PER_MILLISECOND));
    if (value === undefined) return bytes[selected];
    return bytes[STATUS_B] & B_BINARY ? value : (Math.floor(value / 10) << 4) | (value % 10);
  }

  writePort(port: number, _size: number, value: number): void {
    const { state } = this;
    if (port === CMOS_PORT) state.selected = value & 0x7f;
    else state.bytes[state.selected] = value & 0xff & (state.selected === STATUS_A ? ~A_UPDATE_IN_PROGRESS : -1);
  }
}
