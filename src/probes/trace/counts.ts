// Exact counts of what the file system has done since the machine was switched on.

import type { BlockKind } from '../views.js';

export type ByKind = Record<BlockKind, number>;

export interface Counts {
  bmap: number;
  bread: number;
  balloc: number;
  transactions: number;
  read: ByKind;
  write: ByKind;
}

export function noCounts(): Counts {
  const none = (): ByKind => ({ boot: 0, superblock: 0, log: 0, inode: 0, bitmap: 0, table: 0, data: 0, unused: 0 });
  return { bmap: 0, bread: 0, balloc: 0, transactions: 0, read: none(), write: none() };
}

export function copyCounts(counts: Counts): Counts {
  return { ...counts, read: { ...counts.read }, write: { ...counts.write } };
}
