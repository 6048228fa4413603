// The exact counts between two moments, and what follows from them.

import type { DebugInfo } from '../debuginfo/index.js';
import type { ByKind, Counts } from '../probes/trace/counts.js';
import type { BlockKind } from '../probes/views.js';
import type { Counters } from './views.js';

export function countersBetween(before: Counts, now: Counts, kernel: DebugInfo): Counters {
  const calls = (name: 'bmap' | 'bread' | 'balloc'): number | undefined =>
    kernel.hasFunction(name) ? now[name] - before[name] : undefined;
  const diskReads = minus(now.read, before.read);
  const diskWrites = minus(now.write, before.write);
  const bread = calls('bread');
  // Only bread reads the disk, and only when the cache lacks the block.
  const cacheMisses = sum(diskReads);
  return {
    bmap: calls('bmap'),
    bread,
    balloc: calls('balloc'),
    cacheHits: bread === undefined ? undefined : Math.max(0, bread - cacheMisses),
    cacheMisses,
    transactions: now.transactions - before.transactions,
    diskReads,
    diskWrites,
    writeAmplification: diskWrites.data > 0 ? sum(diskWrites) / diskWrites.data : undefined,
  };
}

export function sum(counts: ByKind): number {
  return Object.values(counts).reduce((total, count) => total + count, 0);
}

function minus(now: ByKind, before: ByKind): ByKind {
  const difference = { ...now };
  for (const kind of Object.keys(now) as BlockKind[]) difference[kind] -= before[kind];
  return difference;
}
