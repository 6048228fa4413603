// A sparse table of immutable values whose versions share whatever they have in common. It holds the saved pages of
// RAM and the written sectors of the disk.
import { createHash } from 'node:crypto';

const CHUNK_SHIFT = 7;
const CHUNK_SIZE = 1 << CHUNK_SHIFT;

/** What a JavaScript engine spends on a typed array besides its content. */
const ARRAY_OVERHEAD_BYTES = 200;

type Chunk<T> = (T | undefined)[];
export type CowVersion<T> = readonly (Readonly<Chunk<T>> | undefined)[];

export class CowTable<T extends Uint8Array | Int32Array> {
  private chunks: (Chunk<T> | undefined)[] = [];
  /** Chunks made since the last save. No version refers to them, so they may be changed in place. */
  private readonly owned = new Set<number>();

  get(index: number): T | undefined {
    return this.chunks[index >>> CHUNK_SHIFT]?.[index & (CHUNK_SIZE - 1)];
  }

  set(index: number, value: T | undefined): void {
    const number = index >>> CHUNK_SHIFT;
    let chunk = this.chunks[number];
    if (chunk === undefined || !this.owned.has(number)) {
      chunk = chunk?.slice() ?? new Array<T | undefined>(CHUNK_SIZE);
      this.chunks[number] = chunk;
      this.owned.add(number);
    }
    chunk[index & (CHUNK_SIZE - 1)] = value;
  }

  save(): CowVersion<T> {
    this.owned.clear();
    return this.chunks.slice();
  }

  restore(version: CowVersion<T>): void {
    this.owned.clear();
    this.chunks = version.slice() as (Chunk<T> | undefined)[];
  }

  /** The indexes, in order, at which `version` holds another value. Given no version, all indexes in use. */
  *differences(version: CowVersion<T> = []): Generator<number> {
    const count = Math.max(this.chunks.length, version.length);
    for (let number = 0; number < count; number++) {
      const ours = this.chunks[number];
      const theirs = version[number];
      if (ours === theirs) continue;
      for (let slot = 0; slot < CHUNK_SIZE; slot++) {
        if (ours?.[slot] !== theirs?.[slot]) yield number * CHUNK_SIZE + slot;
      }
    }
  }
}

/** About how much memory a version holds that another does not share. */
export function bytesNotIn(version: CowVersion<Uint8Array | Int32Array>, other: CowVersion<unknown>): number {
  let bytes = 8 * version.length;
  version.forEach((chunk, number) => {
    if (chunk === undefined || chunk === other[number]) return;
    bytes += 8 * CHUNK_SIZE;
    chunk.forEach((value, slot) => {
      if (value && value !== other[number]?.[slot]) bytes += value.byteLength + ARRAY_OVERHEAD_BYTES;
    });
  });
  return bytes;
}

const chunkDigests = new WeakMap<object, string>();

/** A digest of the content alone, however it came to be. */
export function digestOf(version: CowVersion<Uint8Array | Int32Array>): string {
  const whole = createHash('sha1');
  version.forEach((chunk, number) => {
    if (!chunk?.some((value) => value !== undefined)) return;
    let digest = chunkDigests.get(chunk);
    if (digest === undefined) {
      const hash = createHash('sha1');
      chunk.forEach((value, slot) => {
        if (value) hash.update(`${slot}+${value.length}:`).update(value);
      });
      digest = hash.digest('hex');
      chunkDigests.set(chunk, digest);
    }
    whole.update(`${number}:${digest}`);
  });
  return whole.digest('hex');
}
