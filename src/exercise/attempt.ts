// One version of the learner's file, from its text to the checker's report.
import { Worker } from 'node:worker_threads';
import type { Progress, Report } from '../check/report.js';
import { packagePath } from '../paths.js';
import { buildWithBmap } from './build.js';

export type FromChecker = { progress: Progress } | { report: Report };

export interface AttemptOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** Leaves the build in `folder`. Throws a `CompileError` if there is none. */
export async function attempt(
  text: string,
  folder: string,
  { signal, onProgress }: AttemptOptions = {},
): Promise<Report> {
  signal?.throwIfAborted();
  // The thread loads its code while the compiler runs.
  const checker = new Worker(packagePath('dist', 'src', 'exercise', 'worker.js'));
  const checked = new Promise<Report>((resolve, reject) => {
    checker.on('message', (message: FromChecker) =>
      'report' in message ? resolve(message.report) : onProgress?.(message.progress),
    );
    checker.on('error', reject);
    signal?.addEventListener('abort', () => reject(signal.reason));
  });
  // A failure is met below, after the build, which must be left to end.
  checked.catch(() => {});
  try {
    await buildWithBmap(text, folder);
    checker.postMessage(folder);
    return await checked;
  } finally {
    void checker.terminate();
  }
}
