// Takes one submission from its name to its result. Nothing about a submission makes this throw.
import { fork } from 'node:child_process';
import type { Progress } from '../check/report.js';
import { FITTED_POOL } from '../support/node-flags.js';
import { packagePath } from '../support/paths.js';
import { Connection, processEndpoint } from '../support/rpc.js';
import { afterSeconds } from '../support/timer.js';
import { type BuiltTree, prepareTree } from '../target/index.js';
import type { ProcessCalls, ProcessNotifications } from './check-process.js';
import { type CheckOutcome, type Problem, problemOf, type Result, unfinishedOutcome } from './result.js';

export interface Settings {
  build?: string;
  buildSeconds?: number;
  requireExpandable: boolean;
  mkfs?: string;
  /** For the check alone: the build has its own limit. */
  seconds: number;
  memoryMiB: number;
}

type Checked = CheckOutcome & { warnings: string[] };

function checkInProcess(
  tree: BuiltTree,
  settings: Settings,
  onProgress: (progress: Progress) => void,
): Promise<Checked> {
  const { requireExpandable, mkfs, seconds, memoryMiB } = settings;
  return new Promise((resolve) => {
    const child = fork(packagePath('dist', 'src', 'grading', 'check-process.js'), {
      execArgv: [FITTED_POOL],
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    let warnings: string[] = [];
    let progress: Progress | undefined;
    let outcome: CheckOutcome | undefined;

    const end = (first: CheckOutcome): void => {
      outcome ??= first;
      child.kill('SIGKILL');
    };
    const unfinished = (problem: Problem): CheckOutcome => unfinishedOutcome(problem, progress?.stages);
    const abort = (kind: Problem['kind'], message: string): void => end(unfinished({ kind, message }));
    const timer = afterSeconds(seconds, () =>
      abort('time-limit', `The check took more than ${seconds} s (--timeout).`),
    );

    const connection = new Connection(processEndpoint(child));
    connection.serve<ProcessNotifications>({
      onOpened(opened) {
        warnings = opened.warnings;
      },
      onProgress(latest) {
        progress = latest;
        onProgress(latest);
      },
      onOutOfMemory: () => abort('memory-limit', `The check needed more than ${memoryMiB} MiB (--memory).`),
    });
    child.on('error', (error) => abort('internal', `The check could not be started: ${error.message}`));
    // Only once it has gone may its files be removed, and its memory go to the next.
    child.on('close', (status, signal) => {
      clearTimeout(timer);
      outcome ??= unfinished({ kind: 'internal', message: `The check's process ended with ${signal ?? status}.` });
      resolve({ ...outcome, warnings });
    });
    const checked = connection.caller<ProcessCalls>().check(tree, { requireExpandable, mkfs }, memoryMiB);
    checked.then(end, (error) => end(unfinished(problemOf(error))));
  });
}

export async function checkSubmission(
  target: string,
  settings: Settings,
  onProgress: (progress: Progress) => void,
): Promise<Result> {
  const start = performance.now();
  let checked: Checked | undefined;
  try {
    const { tree, close } = await prepareTree(target, { build: settings.build, buildSeconds: settings.buildSeconds });
    try {
      checked = await checkInProcess(tree, settings, onProgress);
    } finally {
      close();
    }
  } catch (error) {
    checked ??= { ...unfinishedOutcome(problemOf(error, target)), warnings: [] };
  }
  return { target, ...checked, seconds: Math.round((performance.now() - start) / 10) / 100 };
}
