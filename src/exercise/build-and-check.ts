// One version of the learner's file, from its text to the checker's report.

import type { Progress, Report } from '../check/report.js';
import { CheckThread } from '../check/thread/client.js';
import type { AttemptOptions } from './assignment.js';
import { buildWithBmap } from './build.js';

/** Leaves the build in `folder`. Throws a `CompileError` if there is none. */
export async function buildAndCheck(
  text: string,
  folder: string,
  { signal, onStage }: AttemptOptions = {},
): Promise<Report> {
  signal?.throwIfAborted();
  // The thread loads its code while the compiler runs.
  const thread = new CheckThread();
  let announced: Progress['stage'] | undefined;
  const onProgress = (progress: Progress): void => {
    if (progress.stage !== announced) onStage?.(progress);
    announced = progress.stage;
  };
  try {
    await buildWithBmap(text, folder);
    return await thread.run(
      (checker) => checker.report({ target: folder }, { requireExpandable: true }),
      { onProgress },
      signal,
    );
  } finally {
    thread.close();
  }
}
