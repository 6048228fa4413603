// What a screen is told of the exercise. It is plain data.
import type { Finding, Status } from '../check/report.js';

export { EXERCISES, type ExerciseEntry } from '../lesson/view-types.js';

export interface StageView {
  title: string;
  status: Status | 'checking';
  /** What the check did, once it has. */
  detail: string;
}

/** What the learner has to do next. The texts are Markdown. */
export interface Goal {
  title: string;
  text: string;
  hints: readonly string[];
}

export type AttemptOutcome =
  /** The compiler's or the linker's own words, with the learner's file by its name. */
  | { kind: 'compiler'; report: string }
  | { kind: 'findings'; findings: Finding[] }
  | { kind: 'passed' }
  /** Something other than the learner's code is in the way: the file is gone, or there is no compiler. */
  | { kind: 'trouble'; message: string };

export interface ExerciseView {
  folder: string;
  /** The learner's file. */
  path: string;
  isMissing: boolean;
  /** Goes up by one with each save. */
  attempt: number;
  activity?: 'building' | 'checking';
  stages: StageView[];
  goal: Goal;
  /** Of the latest attempt, once that is over. */
  outcome?: AttemptOutcome;
  /** From noticing the save to the outcome. */
  seconds?: number;
  canDebug: boolean;
  /** Such as that progress could not be saved. */
  notice?: string;
}
