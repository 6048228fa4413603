// The course is the files in lessons/, in the order of their names, and then the exercises.
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { InputError } from '../support/errors.js';
import { packagePath } from '../support/paths.js';
import { alternatives } from '../support/text.js';
import { type Lesson, stepCount } from './format/lesson.js';
import { readLesson } from './format/parse.js';
import type { Neighbours } from './glossary.js';
import { ProgressFile } from './progress.js';
import { type Course, type CourseEntry, EXERCISES, type ExerciseEntry } from './view-types.js';

export interface LessonFile {
  /** What progress is kept under: the file's name for a lesson of the course, and its whole path for any other. */
  id: string;
  file: string;
}

export function courseFiles(): LessonFile[] {
  return readdirSync(packagePath('lessons'))
    .filter((name) => /^\d+-.*\.md$/.test(name))
    .sort()
    .map((name) => ({ id: name.slice(0, -'.md'.length), file: packagePath('lessons', name) }));
}

/** The ids in the course that a name could mean: by number, or by a part of the id unless a file has that name. */
function idsFor(name: string): string[] {
  const ids = [...courseFiles(), ...EXERCISES].map(({ id }) => id);
  const isNumber = /^\d+$/.test(name);
  const exact = ids.filter((id) => (isNumber ? Number.parseInt(id, 10) === Number(name) : id === name));
  if (exact.length > 0 || isNumber || name === '' || isLessonFile(name)) return exact;
  return ids.filter((id) => id.includes(name.toLowerCase()));
}

function isLessonFile(path: string): boolean {
  return existsSync(path) && !statSync(path).isDirectory();
}

/** The exercise that a lesson's name, as the user gave it, means. */
export function exerciseNamed(name: string): ExerciseEntry | undefined {
  return EXERCISES.find(({ id }) => idsFor(name).join() === id);
}

/** A lesson of the course, or any lesson file by its path. The exercise has no file. */
export function findLesson(name: string): LessonFile {
  const [course, ids] = [courseFiles(), idsFor(name)];
  if (ids.length > 1) throw new InputError(`"${name}" could be ${alternatives(ids)}`);
  const named = course.find(({ id }) => id === ids[0]);
  if (named) return named;
  if (!isLessonFile(name))
    throw new InputError(`${name}: no such lesson or file. "inodescope learn --list" lists the lessons.`);
  const id = realpathSync(name);
  return { id: course.find(({ file }) => realpathSync(file) === id)?.id ?? id, file: name };
}

/** A lesson from outside the course may count on all of it. */
export function neighboursOf(id: string): Neighbours {
  const course = courseFiles();
  const read = (files: LessonFile[]): Lesson[] => files.map(({ file }) => readLesson(file));
  const index = course.findIndex((entry) => entry.id === id);
  if (index < 0) return { before: read(course), after: [] };
  return { before: read(course.slice(0, index)), after: read(course.slice(index + 1)) };
}

export function readCourse(progress = new ProgressFile()): Course {
  const lessons = courseFiles().map(({ id, file }): CourseEntry => {
    const lesson = readLesson(file);
    const { step, done } = progress.of(id);
    const steps = stepCount(lesson);
    return { id, title: lesson.title, unit: 'step', steps, step: step > steps ? 1 : step, done };
  });
  for (const { id, title, stages } of EXERCISES) {
    const { step, done } = progress.of(id);
    lessons.push({ id, title, unit: 'stage', steps: stages, step, done });
  }
  return { lessons, notices: progress.takeNotices() };
}
