// What a screen gets from a lesson and can ask of it. All of it is plain data, and every string is safe to print.
import type { SessionClient } from '../session/client.js';

export const LESSON_PANES = [
  'source',
  'assembly',
  'tree',
  'stack',
  'registers',
  'memory',
  'queue',
  'console',
  'profile',
  'cache',
  'log',
  'processes',
  'output',
] as const;
export type LessonPane = (typeof LESSON_PANES)[number];

/** A row that the step talks about. */
export type PaneHighlight =
  /** A line, for as long as the source pane shows this file. */
  | { pane: 'source'; file: string; line: number }
  /** The row with this `TreeRow.id`. */
  | { pane: 'tree'; rowId: string }
  /** A register or a flag; a variable or a frame; a function; a process. */
  | { pane: 'registers' | 'stack' | 'profile' | 'processes'; name: string }
  /** The rows about this disk block. */
  | { pane: 'queue' | 'cache' | 'log'; block: number }
  /** The row with this index among all rows of the memory view. */
  | { pane: 'memory'; row: number }
  /** The last row that contains this text, or the instruction that does and is nearest to the next one. */
  | { pane: 'console' | 'output' | 'assembly'; text: string };

export interface Feedback {
  /** `shown` gives the answer to one who skipped the question. `note` is for what could not be read as an answer. */
  tone: 'right' | 'wrong' | 'shown' | 'note';
  text: string;
}

export interface GlossaryEntry {
  /** Both have the same markup as a step's text. */
  term: string;
  meaning: string;
  /** Whether the present step uses the word. */
  inStep: boolean;
}

export interface LessonView {
  id: string;
  title: string;
  /** Counted from 1. */
  step: number;
  steps: number;
  heading: string;
  /**
   * What the lesson waits for: `next` after reading, an `answer` to a question, or a `task` done with the debugger.
   * A question or a task that is over turns into `read`, with the text that reveals and explains. `end` is the `read`
   * of the last step, where `next` does nothing.
   */
  waitsFor: 'read' | 'answer' | 'task' | 'end';
  /** Paragraphs, not wrapped, with `code` and **bold**. A list item is a paragraph that starts with "- ". */
  text: string[];
  /** Most important first. The text depends on the first two at most. */
  panes: LessonPane[];
  pointers: PaneHighlight[];
  /** What the step's commands printed, for the `output` pane. */
  output: string[];
  /** On the last answer. It has the same markup as the text. */
  feedback?: Feedback;
  /** The hint that was asked for last, until the next answer. Asking again gives the next, and then the first again. */
  hint?: { text: string; number: number };
  hints: number;
  /** In a task: how the learner has left the way to its goal, for as long as that holds. */
  lost?: string;
  /** The words that have been taught so far. */
  glossary: GlossaryEntry[];
  /** The learner has the whole debugger. `return` puts the machine back where the step had it. */
  exploring: boolean;
  /** The machine is on its way to the next text. Actions wait their turn. */
  busy: boolean;
}

/**
 * `next` only follows `read`. `skip` also answers the question or does the task, and shows what follows from it.
 * `return` undoes all that the learner has done to the machine in this step, and `restart` goes to the first step.
 */
export type LessonAction =
  { kind: 'next' | 'back' | 'skip' | 'hint' | 'explore' | 'return' | 'restart' } | { kind: 'answer'; text: string };

/** A session with a lesson in it. The session's `views` of a step arrive before the lesson's view that is not busy. */
export interface LessonClient extends SessionClient {
  /** Resolves when the action is over. It never rejects: a mistake in the lesson ends the session with its error. */
  act(action: LessonAction): Promise<void>;
  /** The listener is first told the present view, if there is one. Returns its remover. */
  onLesson(listener: (view: LessonView) => void): () => void;
  close(): Promise<void>;
}

/** The course's last entries. They have no lesson file: src/exercise/ runs them. */
export const EXERCISES = [
  { id: '12-write-it-yourself', title: 'Write it yourself', stages: 5 },
  { id: '13-mkfs', title: 'Write iappend', stages: 4 },
] as const;
export type ExerciseEntry = (typeof EXERCISES)[number];

export interface CourseEntry {
  /** The file's name without ".md", such as "03-first-expansion". */
  id: string;
  title: string;
  /** What its steps are called. */
  unit: 'step' | 'stage';
  steps: number;
  /** Where it will resume, counted from 1. It is 0 for a lesson that was never opened. */
  step: number;
  /** Whether its last step has ever been reached. */
  done: boolean;
}

export interface Course {
  lessons: CourseEntry[];
  /** Such as that a damaged progress file was set aside. */
  notices: string[];
}
