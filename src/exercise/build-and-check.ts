// One version of the learner's file, from its text to the checker's report.

import type { Progress, Report } from '../check/report.js';
import { CheckThread } from '../check/thread/client.js';
import type { AttemptOptions } from './assignment.js';
import { buildWithBmap } from './build.js';

/** Kept from one version to the next: once V8 has compiled the checker, a check takes a third less time. */
let idle: CheckThread | undefined;

/** Leaves the build in `folder`. Throws a `CompileError` if there is none. */
export async function buildAndCheck(
  text: string,
  folder: string,
  { signal, onStage }: AttemptOptions = {},
): Promise<Report> {
  signal?.throwIfAborted();
  // A new thread loads its code while the compiler runs.
  const thread = idle && !idle.isClosed ? idle : new CheckThread();
  idle = undefined;
  let announced: Progress['stage'] | undefined;
  const onProgress = (progress: Progress): void => {
    if (progress.stage !== announced) onStage?.(progress);
    announced = progress.stage;
  };
  try {
    await buildWithBmap(text, folder);
    return await thread.run(
      (checker) => checker.report({ target: folder }, { requireExpandable: true, onlyBmap: true }),
      { onProgress },
      signal,
    );
  } finally {
    idle = thread;
  }
}
