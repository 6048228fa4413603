// An exercise's entry in the learner's progress: the stage reached, and the folder that the work is in.
import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { ProgressFile } from '../lesson/progress.js';
import type { Assignment } from './assignment.js';
import { fileNameOf, learnerPath } from './learner-file.js';

export function suggestedFolder({ solution }: Assignment): string {
  return resolve(`my-${basename(solution, '.c')}`);
}

/** Where the learner worked last, if the file is still there. */
export function knownFolder(assignment: Assignment): string | undefined {
  const { folder } = new ProgressFile().of(assignment.entry.id);
  return typeof folder === 'string' && existsSync(learnerPath(folder, fileNameOf(assignment))) ? folder : undefined;
}

/** Returns a notice if progress cannot be kept. */
export function recordProgress(
  { entry }: Assignment,
  folder: string,
  stagesPassed: number,
  done: boolean,
): string | undefined {
  const progress = new ProgressFile();
  progress.record(entry.id, { step: Math.min(entry.stages, stagesPassed + 1), done, folder });
  return progress.takeNotices()[0];
}
