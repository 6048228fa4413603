// The last lesson, as a screen sees it. The compiler and mkfs are loaded only by the first attempt.
export { Exercise, missingCompiler } from './exercise.js';
export { knownFolder, suggestedFolder } from './record.js';
