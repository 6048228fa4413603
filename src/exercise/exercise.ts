// An exercise while it runs: it watches the learner's file, and tries each version that is saved.

import { basename, dirname, join } from 'node:path';
import { startSession, type WorkerClient } from '../session/worker-client.js';
import { tryOrUndefined } from '../support/errors.js';
import { makeTemporary, removeFolder, removeTemporary } from '../support/temporary.js';
import { CompileError, zigPath } from '../toolchain/tools.js';
import type { Assignment, Attempt } from './assignment.js';
import { type FileContents, fileNameOf, learnerPath, placeStarter, watchFile } from './learner-file.js';
import { recordProgress } from './record.js';
import { goalAfter, stagesPassed, stageViews } from './stages.js';
import type { AttemptOutcome, ExerciseView } from './view.js';

/** What to install, if the exercise cannot run here. */
export function missingCompiler(): string | undefined {
  let problem: string | undefined;
  tryOrUndefined(zigPath, (message) => {
    problem = `${message[0].toUpperCase()}${message.slice(1)}.`;
  });
  return problem;
}

export class Exercise {
  view: ExerciseView;
  private readonly scratch: string;
  private readonly stopWatching: () => void;
  private running?: AbortController;
  /** Attempts run one after the other, so that a burst of saves does not start a compiler each. */
  private queue: Promise<void> = Promise.resolve();
  /** The latest build that has been checked. One that has been debugged is kept, for its sources are read lazily. */
  private build?: { folder: string; attempt: Attempt; isKept: boolean };

  /** Throws an `InputError` if the folder cannot be used. */
  constructor(
    private readonly assignment: Assignment,
    folder: string,
    private readonly changed: () => void,
  ) {
    const path = learnerPath(folder, fileNameOf(assignment));
    placeStarter(path);
    const stages = stageViews(assignment, []);
    this.view = {
      folder: dirname(path),
      path,
      isMissing: false,
      attempt: 0,
      stages,
      goal: goalAfter(assignment, []),
      canDebug: false,
    };
    this.scratch = makeTemporary();
    this.stopWatching = watchFile(path, (contents) => this.saved(contents));
  }

  /** Opens the latest build at the moment of a finding. The caller closes the session. */
  debug(findingIndex = 0): WorkerClient | undefined {
    if (!this.build) return undefined;
    this.build.isKept = true;
    return startSession(this.build.attempt.debugOptions(findingIndex));
  }

  async close(): Promise<void> {
    this.stopWatching();
    this.running?.abort();
    await this.queue;
    removeTemporary(this.scratch);
  }

  private update(change: Partial<ExerciseView>): void {
    this.view = { ...this.view, ...change };
    this.changed();
  }

  private saved(contents: FileContents): void {
    this.running?.abort();
    if (this.build && !this.build.isKept) removeFolder(this.build.folder);
    this.build = undefined;
    this.update({ stages: stageViews(this.assignment, []), outcome: undefined, seconds: undefined, canDebug: false });
    if ('problem' in contents) {
      const outcome: AttemptOutcome = { kind: 'trouble', message: contents.problem };
      this.update({ activity: undefined, isMissing: contents.isMissing, outcome });
      return;
    }
    this.running = new AbortController();
    const { signal } = this.running;
    const start = performance.now();
    this.update({ attempt: this.view.attempt + 1, activity: 'building', isMissing: false });
    const folder = join(this.scratch, String(this.view.attempt), `your ${basename(this.assignment.solution, '.c')}`);
    this.queue = this.queue.then(async () => {
      if (signal.aborted) return;
      const result = await this.runAttempt(contents.text, folder, signal);
      if (signal.aborted) removeFolder(folder);
      else this.update({ ...result, activity: undefined, seconds: (performance.now() - start) / 1000 });
    });
  }

  private async runAttempt(text: string, folder: string, signal: AbortSignal): Promise<Partial<ExerciseView>> {
    try {
      const attempt = await this.assignment.attempt(text, folder, {
        signal,
        onStage: ({ stage, stages }) => {
          if (!signal.aborted)
            this.update({ activity: 'checking', stages: stageViews(this.assignment, stages, stage) });
        },
      });
      return this.accept(attempt, folder);
    } catch (error) {
      if (!(error instanceof CompileError)) {
        return { outcome: { kind: 'trouble', message: error instanceof Error ? error.message : String(error) } };
      }
      return {
        outcome: {
          kind: 'compiler',
          report: error.message.replaceAll(this.assignment.solution, fileNameOf(this.assignment)),
        },
      };
    }
  }

  private accept(attempt: Attempt, folder: string): Partial<ExerciseView> {
    const [{ assignment }, { verdict, stages, findings }] = [this, attempt];
    this.build = { folder, attempt, isKept: false };
    const isDone = verdict === 'passed';
    const notice = recordProgress(assignment, this.view.folder, stagesPassed(assignment, stages), isDone);
    const unchecked = stages.filter(({ status }) => status === 'not-checked').map(({ detail }) => detail);
    let outcome: AttemptOutcome = { kind: 'findings', findings };
    if (findings.length === 0)
      outcome = isDone ? { kind: 'passed' } : { kind: 'trouble', message: unchecked.join(' ') };
    return {
      stages: stageViews(assignment, stages),
      goal: isDone ? assignment.finished : goalAfter(assignment, stages),
      outcome,
      canDebug: true,
      notice,
    };
  }
}
