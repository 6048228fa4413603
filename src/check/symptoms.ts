// What the checker can see go wrong. A symptom is a bare observation: blame/ works out the cause and the words.
import type { Breakdown } from './guest/computer.js';
import type { Span, TestFile } from './guest/pattern.js';

/** A slot of a table, or with table 0 an element of the inode's `addrs`. */
export interface Pointer {
  table: number;
  slot: number;
}

/** What a disk block is to the file that has it: one of its logical blocks, or else a table. */
export interface Use {
  inum: number;
  logical?: number;
}

export type Symptom =
  | { kind: 'breakdown'; breakdown: Breakdown; call: string }
  | { kind: 'refused'; call: string; result: number }
  | { kind: 'held' }
  | { kind: 'unlogged'; block: number; slot: number; cached: number; stored: number }
  | { kind: 'bypass'; block: number; issuedAt: number }
  | { kind: 'large'; blocks: number[]; limit: number; committedAt: number }
  /** Data went to a disk block that had another use; none if it is not a block of the checker's files. */
  | { kind: 'shared'; logical: number; block: number; use: Use | undefined }
  /** A block is used that was not allocated for it. `marked` were allocated, and are not used. */
  | { kind: 'unallocated'; block: number; isFree: boolean; marked: number[]; logical?: number }
  | { kind: 'moved'; logical: number; from: number; to: number }
  | { kind: 'vanished'; logical: number }
  | { kind: 'dropped'; block: number; pointer: Pointer; replacement: number; holdsData: boolean }
  | { kind: 'unreachable'; logical: number; block: number }
  | { kind: 'unneeded'; block: number; pointer: Pointer | undefined }
  | { kind: 'early'; logical: number; capacity: number; depth: number; root: number; block: number }
  | { kind: 'other-route'; logical: number; route: string; usual: string }
  | { kind: 'inode'; field: string; cached: number; stored: number; afterReboot: boolean }
  | { kind: 'wrong-size'; size: number; expected: number }
  | { kind: 'wrong-data'; offset: number; found: Uint8Array; expected: Uint8Array }
  | { kind: 'freed'; block: number };

/** The read or write that was under way. */
export interface Attempt {
  call: 'read' | 'write';
  file: Pick<TestFile, 'name' | 'inum' | 'size'>;
  span: Span;
}

/** Ends a check, unless the step that met it wants to try another way first. */
export class Failure extends Error {
  constructor(readonly symptom: Symptom) {
    super(symptom.kind);
  }
}
