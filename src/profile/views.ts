// What the profile reports: plain data, shared by the pane and the `profile` command.

import type { BlockKind } from '../probes/views.js';

export interface ProfileRequest {
  /** How many functions to list, hottest first. */
  limit?: number;
  sort?: 'self' | 'inclusive';
  /** The id or the name of a function to drill into. */
  function?: string;
}

/** Instructions are estimates from samples; shares run from 0 to 1. */
export interface FunctionCost {
  id: string;
  name: string;
  /** "kernel", or the name of a user program. */
  program: string;
  self: number;
  inclusive: number;
  selfShare: number;
  inclusiveShare: number;
}

export interface FunctionDetail extends FunctionCost {
  /** Shares of the function's inclusive instructions. */
  callers: { id: string; name: string; instructions: number; share: number }[];
  /** Shares of its own instructions. */
  lines: { file: string; line: number; instructions: number; share: number }[];
}

/** Exact. A count of calls is undefined if the kernel has no such function. */
export interface Counters {
  bmap?: number;
  bread?: number;
  balloc?: number;
  cacheHits?: number;
  cacheMisses: number;
  transactions: number;
  /** In blocks. */
  diskReads: Record<BlockKind, number>;
  diskWrites: Record<BlockKind, number>;
  /** Blocks written to the disk for each data block that reached its home. */
  writeAmplification?: number;
}

export interface ProfileView {
  /** One sentence on how the instructions were sampled. */
  method: string;
  samples: number;
  /** Those that the samples stand for. Waiting is left out. */
  instructions: number;
  functions: FunctionCost[];
  detail?: FunctionDetail;
  counters: Counters;
  /** Data blocks written and read in equal slices of `instructionsPerSlice`, oldest first. */
  throughput: { instructionsPerSlice: number; written: number[]; read: number[] };
  /** The file that bmap last worked on. */
  file?: { inum: number; path?: string; size: number; depth: number; writing: boolean };
}
