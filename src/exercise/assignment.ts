// What tells one exercise from the other: the learner's file, the stages, and how a version is checked and debugged.
import type { Progress, Report, StageId } from '../check/report.js';
import type { InteractiveOptions } from '../session/options.js';
import type { ExerciseEntry, Goal } from './view.js';

export type Verdict = Pick<Report, 'verdict' | 'stages' | 'findings'>;

export interface Attempt extends Verdict {
  /** How to open the debugger at a finding, or at the learner's function if there is none. */
  debugOptions(findingIndex: number): InteractiveOptions;
}

export interface AttemptOptions {
  signal?: AbortSignal;
  /** Called as each stage begins. */
  onStage?: (progress: Progress) => void;
}

export interface Assignment {
  entry: ExerciseEntry;
  /** The path of our own solution in the package. The learner's file and its starter have that file's name. */
  solution: string;
  introduction: string;
  /** One for each of the entry's stages. */
  goals: readonly (Goal & { id: StageId })[];
  /** For a fault that belongs to none of them. */
  other: Goal;
  finished: Goal;
  /** Leaves the build in `folder`. Throws a `CompileError` if there is none. */
  attempt(text: string, folder: string, options?: AttemptOptions): Promise<Attempt>;
}
