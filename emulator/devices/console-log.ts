// Everything that the guest has sent to its serial port. Saved versions share one buffer until their bytes differ.

interface Tape {
  bytes: Uint8Array;
  used: number;
}

export interface ConsoleVersion {
  readonly tape: Tape;
  readonly length: number;
}

export class ConsoleLog {
  private tape: Tape = { bytes: new Uint8Array(4096), used: 0 };
  private end = 0;

  get length(): number {
    return this.end;
  }

  read(from = 0, to = this.end): Uint8Array {
    return this.tape.bytes.subarray(0, this.end).slice(from, to);
  }

  append(byte: number): void {
    const at = this.end++;
    if (at < this.tape.used) {
      if (this.tape.bytes[at] === byte) return;
      this.tape = { bytes: this.tape.bytes.slice(), used: at };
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
