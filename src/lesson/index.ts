// Lessons, as the screen's thread sees them. The machine is loaded only by a lesson's own thread, and by verify.ts.
export { startLesson } from './client.js';
export { exerciseNamed, readCourse } from './course.js';
export { ProgressFile } from './progress.js';
export type * from './view-types.js';
