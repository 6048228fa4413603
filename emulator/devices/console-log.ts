// What the guest has sent to its serial port. Saved versions share one buffer until their bytes differ.

/** At least this much of the latest output is kept, so that a guest that prints for ever cannot fill the host. */
export const KEPT_BYTES = 8 * 2 ** 20;

interface Tape {
  /** How many bytes were sent before the first one here. */
  readonly start: number;
  bytes: Uint8Array;
  used: number;
}

export interface ConsoleVersion {
  readonly tape: Tape;
  readonly length: number;
}

export class ConsoleLog {
  private tape: Tape = { start: 0, bytes: new Uint8Array(4096), used: 0 };
  private end = 0;

  /** Counts the bytes that are no longer kept too. */
  get length(): number {
    return this.end;
  }

  /** As much of this range as is still kept. */
  read(from = 0, to = this.end): Uint8Array {
    const { start, bytes } = this.tape;
    return bytes.slice(Math.max(0, from - start), Math.max(0, Math.min(to, this.end) - start));
  }

  append(byte: number): void {
    if (this.end - this.tape.start === 2 * KEPT_BYTES) {
      this.tape = { start: this.end - KEPT_BYTES, bytes: this.read(this.end - KEPT_BYTES), used: KEPT_BYTES };
    }
    const at = this.end++ - this.tape.start;
    if (at < this.tape.used) {
      if (this.tape.bytes[at] === byte) return;
      this.tape = { start: this.tape.start, bytes: this.tape.bytes.slice(), used: at };
    }
    const { tape } = this;
    if (at === tape.bytes.length) {
      const larger = new Uint8Array(at * 2);
      larger.set(tape.bytes);
      tape.bytes = larger;
    }
    tape.bytes[tape.used++] = byte;
  }

  save(): ConsoleVersion {
    return { tape: this.tape, length: this.end };
  }

  restore({ tape, length }: ConsoleVersion): void {
    this.tape = tape;
    this.end = length;
  }
}
