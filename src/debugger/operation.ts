// How operations pause and end.
import type { Site } from '../debuginfo/index.js';
import type { Operation, Progress, StopReason } from './types.js';

const SLICE_MS = 2;

/** Where an operation ended. A depth or a site picks one of the inlined functions that share that instruction. */
export interface Landing {
  reason: StopReason;
  depth?: number;
  site?: Site;
  selected?: number;
}

/** Thrown to end an operation from deep inside it, because something other than its goal stopped the machine. */
export class CutShort {
  constructor(readonly landing: Landing) {}
}

/** Decides when an operation pauses, and carries the user's wish to interrupt it. */
export class Pacer {
  interrupted = false;
  private resumedAt = 0;

  get due(): boolean {
    return this.interrupted || performance.now() - this.resumedAt >= SLICE_MS;
  }

  *pause(progress: Progress): Operation<void> {
    yield progress;
    this.resumedAt = performance.now();
  }
}

/** Runs an operation to its end without pausing. */
export function complete<T>(operation: Operation<T>): T {
  for (;;) {
    const step = operation.next();
    if (step.done) return step.value;
  }
}

/** One function that calls many: hooks come back as their removers. */
export function removeAll(removers: (() => void)[]): () => void {
  return () => {
    for (const remove of removers) remove();
  };
}
