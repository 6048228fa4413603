// What the outside world did to the machine, and when. Replaying it makes a run from any snapshot repeat exactly.
import { NEVER } from './clock.js';
import { copyOf } from './devices/device.js';
import type { RegisterName } from './inspector.js';

export type Input =
  | { readonly kind: 'serial'; readonly bytes: Uint8Array }
  | { readonly kind: 'keyboard'; readonly scancodes: Uint8Array }
  | { readonly kind: 'memory'; readonly physical: number; readonly bytes: Uint8Array }
  | { readonly kind: 'register'; readonly name: RegisterName; readonly value: number }
  /** Whole sectors, written behind the controller's back. */
  | { readonly kind: 'disk'; readonly sector: number; readonly bytes: Uint8Array }
  | { readonly kind: 'power-cycle' };

interface Entry {
  readonly time: number;
  readonly input: Input;
}

export interface JournalVersion {
  readonly entries: readonly Entry[];
  readonly applied: number;
}

export class Journal {
  /** Only ever appended to, since saved versions share it. */
  private entries: Entry[] = [];
  private applied = 0;

  get nextTime(): number {
    return this.applied < this.entries.length ? this.entries[this.applied].time : NEVER;
  }

  /** Records an input that has just been applied. Inputs recorded for later times are dropped. */
  record(time: number, input: Input): void {
    this.dropFuture();
    this.entries.push({ time, input: copyOf(input) });
    this.applied++;
  }

  dropFuture(): void {
    if (this.applied < this.entries.length) this.entries = this.entries.slice(0, this.applied);
  }

  takeNext(): Input {
    return this.entries[this.applied++].input;
  }

  save(): JournalVersion {
    return { entries: this.entries, applied: this.applied };
  }

  /** If the version is a prefix of the current entries, the later ones are kept for replay. */
  restore({ entries, applied }: JournalVersion, time: number): void {
    this.applied = applied;
    const isPrefix = this.entries[applied - 1] === entries[applied - 1] && this.nextTime >= time;
    if (!isPrefix) this.entries = entries.slice(0, applied);
  }
}
