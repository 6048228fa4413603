// What a session is opened with. The options are plain data, since they travel to the session's thread.
import type { Input } from '../../emulator/index.js';
import type { Chained } from '../explain/chain-text.js';
import type { BuiltTree } from '../target/built-tree.js';

/** A C file to compile and run. It is named as seen from `folder`, whose files the program may read. */
export interface ProgramOptions {
  source: string;
  args: string[];
  folder: string;
}

export interface TargetOptions {
  /** In place of a kernel and a disk. */
  program?: ProgramOptions;
  /** A folder that holds `kernel` and `fs.img`. Left out, it is the built-in kernel. */
  target?: string;
  /** In place of `target`: what `prepareTree` made of a folder or an archive. */
  tree?: BuiltTree;
  /** An image to use instead of the target's own. */
  disk?: string;
  layout?: 'expandable' | 'classic';
}

export interface SessionOptions extends TargetOptions {
  engine?: 'jit' | 'interpreter';
  /** What is recorded as the guest runs. Less is faster. 'samples' is the profile without its exact counts. */
  record?: 'everything' | 'samples' | 'nothing';
}

/**
 * Where the machine is when the user takes over: the kernel's entry, the first prompt, or `big`'s first `bmap`.
 * A program has no prompt, and is taken over at `main`.
 */
export type Opening = 'entry' | 'prompt' | 'big';

export interface InteractiveOptions extends SessionOptions {
  openAt?: Opening;
  /** Command lines to run first. */
  commands?: string[];
  gdbPort?: number;
}

/** Given these inputs, a machine that starts at time 0 is at the moment of a finding at `time`. */
export interface ReplayScript {
  inputs: { time: number; input: Input }[];
  time: number;
  finding: Chained & { title: string; message: string; evidence: string[] };
}

/** The checker's part in the `replay` command. It is passed in, because the checker is on a higher floor. */
export type ReplayFinder = (request: {
  open: TargetOptions;
  finding: number;
  signal: AbortSignal;
  /** `kernel` is the `fingerprint` of what the checker opened. Throwing ends the search. */
  onOpened(opened: { kernel: string }): void;
  onProgress(progress: { fraction: number }): void;
}) => Promise<ReplayScript | undefined>;
