// The exercises, as a screen sees them. The compiler and mkfs are loaded only by the first attempt.
import type { Assignment } from './assignment.js';
import { BMAP } from './bmap.js';
import { IAPPEND } from './iappend.js';
import type { ExerciseEntry } from './view.js';

export type { Assignment } from './assignment.js';
export { Exercise, missingCompiler } from './exercise.js';
export { fileNameOf } from './learner-file.js';
export { knownFolder, suggestedFolder } from './record.js';

export function assignmentOf({ id }: ExerciseEntry): Assignment {
  return id === IAPPEND.entry.id ? IAPPEND : BMAP;
}
