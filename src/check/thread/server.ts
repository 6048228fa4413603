// Opens one built tree and checks it, on a thread of its own, for the client in client.ts.

import type { ReplayScript, TargetOptions } from '../../session/options.js';
import { fingerprint, type LoadedTarget, openTarget } from '../../session/target.js';
import type { Connection } from '../../support/rpc.js';
import { guestFilesOf, SampleFile } from '../image/sample-file.js';
import { checkTarget, scriptOf } from '../index.js';
import { checkMkfs, type MkfsOptions, type MkfsOutcome } from '../mkfs/mkfs-check.js';
import type { CheckOptions, Progress, Report } from '../report.js';

export interface CheckCalls {
  report(open: TargetOptions, options: Omit<CheckOptions, 'onProgress'>): Report;
  /** Tests a mkfs against the built-in kernel, which needs no test itself. */
  mkfs(options: MkfsOptions): MkfsOutcome;
  script(open: TargetOptions, finding: number): ReplayScript | undefined;
}

/** A listener that throws ends the check. */
export interface CheckNotifications {
  /** `kernel` is the target's `fingerprint`. */
  onOpened(opened: { warnings: string[]; kernel: string }): void;
  onProgress(progress: Progress): void;
}

const PROGRESS_EVERY_MS = 100;

export function serveCheck(connection: Connection): void {
  const client = connection.notifier<CheckNotifications>();

  let last = { stage: '', at: 0 };
  function onProgress(progress: Progress): void {
    const [stage, now] = [`${progress.stage} ${progress.stages.length}`, performance.now()];
    if (stage === last.stage && now < last.at + PROGRESS_EVERY_MS) return;
    last = { stage, at: now };
    client.onProgress(progress);
  }

  function open(options: TargetOptions): LoadedTarget {
    const target = openTarget(options);
    client.onOpened({ warnings: [...target.warnings], kernel: fingerprint(target) });
    return target;
  }

  connection.serve<CheckCalls>({
    report(targetOptions, options) {
      const target = open(targetOptions);
      try {
        return checkTarget(target, { ...options, onProgress });
      } finally {
        target.disk.close?.();
      }
    },
    mkfs(options) {
      const files = guestFilesOf(open({}));
      new SampleFile(files).growTo(2);
      return checkMkfs(files, options);
    },
    script: (options, finding) => scriptOf(open(options), finding, onProgress),
  });
}
