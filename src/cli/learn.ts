// What `inodescope learn` does without a screen.
import { count } from '../../mkfs/wording.js';
import { courseFiles, exerciseNamed, findLesson, neighboursOf, readCourse } from '../lesson/course.js';
import { readLesson } from '../lesson/format/parse.js';
import { type CourseEntry, EXERCISES, type ExerciseEntry } from '../lesson/view-types.js';
import { InputError, isInputError } from '../support/errors.js';
import { printable } from '../support/printable.js';
import { columns } from '../support/text.js';
import { complain, EXIT_GUEST_FAULT } from './exit.js';
import { legible } from './terminal.js';

function print(line: string): void {
  process.stdout.write(`${legible(line)}\n`);
}

function progressOf({ unit, step, steps, done }: CourseEntry): string {
  return done ? 'done' : step === 0 ? 'not started' : `${unit} ${step} of ${steps}`;
}

export function listCourse(): void {
  const { lessons, notices } = readCourse();
  for (const notice of notices) complain(notice);
  const rows = lessons.map((entry) => [`${Number.parseInt(entry.id, 10)}`.padStart(2), entry.title, progressOf(entry)]);
  for (const line of columns(rows)) print(line);
}

async function verifyOneExercise(entry: ExerciseEntry): Promise<number> {
  const [{ verifyExercise }, { assignmentOf }] = await Promise.all([
    import('../exercise/verify.js'),
    import('../exercise/index.js'),
  ]);
  const problems = await verifyExercise(assignmentOf(entry)).catch((error) =>
    isInputError(error) ? [error.message] : Promise.reject(error),
  );
  if (problems.length === 0) {
    print(`ok      ${entry.title}: it starts unsolved, and our own solution passes`);
    return 0;
  }
  print(`FAILED  ${entry.title}`);
  for (const problem of problems) complain(problem);
  return EXIT_GUEST_FAULT;
}

/** Returns the exit status. A file that cannot be read as a lesson is bad input, and throws. */
export async function verifyLessons(name: string | undefined): Promise<number> {
  const exercise = name === undefined ? undefined : exerciseNamed(name);
  if (exercise) return verifyOneExercise(exercise);
  const files = name === undefined ? courseFiles() : [findLesson(name)];
  const lessons = files.map(({ id, file }) => ({ id, lesson: readLesson(file) }));
  const [{ verifyLesson }, { checkFit }] = await Promise.all([
    import('../lesson/verify.js'),
    import('../../ui/index.js'),
  ]);
  let status = 0;
  for (const { id, lesson } of lessons) {
    try {
      const { after } = neighboursOf(id);
      const { steps, claims, questions, tasks, warnings } = await verifyLesson(lesson, { after, checkFit });
      const counts = [count(steps, 'step'), count(claims, 'claim'), count(questions, 'question'), count(tasks, 'task')];
      print(`ok      ${lesson.title}: ${counts.join(', ')}`);
      for (const warning of warnings) complain(`warning: ${printable(warning)}`);
    } catch (error) {
      if (!isInputError(error)) throw error;
      print(`FAILED  ${lesson.title}`);
      complain(error.message);
      status = EXIT_GUEST_FAULT;
    }
  }
  for (const entry of name === undefined ? EXERCISES : []) status = Math.max(status, await verifyOneExercise(entry));
  return status;
}

export function refuseWithoutTerminal(name: string | undefined): never {
  // A wrong name or a mistake in the file is the more useful thing to hear of.
  if (name !== undefined && !exerciseNamed(name)) readLesson(findLesson(name).file);
  throw new InputError(
    'lessons need a terminal that can draw a full screen. Without one, use "inodescope learn --list" or "--verify".',
  );
}
