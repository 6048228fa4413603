// Seeded random choices. EMULATOR_SEED and EMULATOR_EFFORT turn the short, fixed runs of the suite into long hunts.

export const FIRST_SEED = Number(process.env.EMULATOR_SEED ?? 1);
export const EFFORT = Number(process.env.EMULATOR_EFFORT ?? 1);

export function seeds(count: number): number[] {
  return Array.from({ length: Math.ceil(count * EFFORT) }, (_, index) => FIRST_SEED + index);
}

const EDGES = [0, 1, 2, 7, 8, 9, 15, 16, 17, 31, 32, 0x7f, 0x80, 0x99, 0xff, 0x100, 0x7fff, 0x8000, 0xffff, 0x10000];

export class Random {
  constructor(private state: number) {}

  word(): number {
    this.state = (this.state + 0x9e37_79b9) | 0;
    const once = Math.imul(this.state ^ (this.state >>> 16), 0x85eb_ca6b);
    const twice = Math.imul(once ^ (once >>> 13), 0xc2b2_ae35);
    return (twice ^ (twice >>> 16)) >>> 0;
  }

  below(limit: number): number {
    return this.word() % Math.ceil(limit);
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  bytes(count: number): Uint8Array {
    return Uint8Array.from({ length: count }, () => this.word());
  }

  /** A 32-bit value, more often than not one at which a carry, a sign or a count changes. */
  value(): number {
    const edge = this.pick(EDGES);
    const near = [edge, edge, -edge, 0x8000_0000 - (edge & 1), (this.word() << 16) | edge, edge << 8];
    return (this.oneIn(3) ? this.word() >> this.pick([0, 0, this.below(32)]) : this.pick(near)) >>> 0;
  }
}
