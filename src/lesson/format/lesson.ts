// A lesson as its file states it, before any machine has run. docs/writing-lessons.md describes the file.
import { InputError, isInputError } from '../../support/errors.js';
import { printable } from '../../support/printable.js';
import type { BuiltInKernel } from '../../toolchain/guest.js';
import { LESSON_PANES } from '../view-types.js';

export const LESSON_FORMAT = 1;

/** The last two show mkfs's work in the place of the kernel's. */
export const PANE_NAMES = [...LESSON_PANES, 'mkfs-tree', 'mkfs-source'] as const;
export type PaneName = (typeof PANE_NAMES)[number];

/** An expression whose value becomes text: as plain digits, in groups of three, or in hex. */
export interface Placeholder {
  line: number;
  expression: string;
  format?: ',' | 'x';
}

export type Template = (string | Placeholder)[];

export interface LessonCommand {
  line: number;
  command: Template;
}

export interface DiskFile {
  line: number;
  name: string;
  bytes: number;
}

export type Action =
  /** `show` keeps what the command prints for the output pane. */
  | ({ kind: 'run' | 'show' } & LessonCommand)
  | { kind: 'let'; line: number; name: string; expression: string }
  | { kind: 'check'; line: number; expression: string }
  | ({ kind: 'iappend' } & DiskFile)
  | { kind: 'iappend next'; line: number };

export interface Point {
  line: number;
  pane: PaneName;
  expression: string;
}

export interface Definition {
  line: number;
  /** The glossary lists the first. The others are further spellings. */
  terms: string[];
  meaning: string;
}

export interface LessonQuestion {
  kind: 'question';
  answer: Placeholder;
  choices: string[];
  wrong: { line: number; expression: string; explanation: Template }[];
  hints: Template[];
}

export interface Task {
  kind: 'task';
  line: number;
  until: string;
  solution: LessonCommand[];
  hints: Template[];
}

/** What is on the screen at one time. A step is one page, or two if it has a question or a task. */
export interface LessonPage {
  line: number;
  /** Counted from 1. */
  step: number;
  heading: string;
  actions: Action[];
  panes: PaneName[];
  points: Point[];
  definitions: Definition[];
  text: Template[];
  /** The next page is its reveal. */
  challenge?: LessonQuestion | Task;
}

export interface Setup {
  kernel: BuiltInKernel;
  /** Our C mkfs runs in place of the kernel, and is given the files. */
  isMkfs?: true;
  blocks?: { line: number; count: number };
  files: DiskFile[];
}

export interface ScreenSize {
  width: number;
  height: number;
}

export interface Lesson {
  /** As messages name it. */
  file: string;
  title: string;
  setup: Setup;
  /** The sizes at which `--verify` draws every page. */
  screens: ScreenSize[];
  pages: LessonPage[];
}

export function stepCount({ pages }: Lesson): number {
  return pages[pages.length - 1].step;
}

/** A mistake on one line. Whoever knows the file adds its name, with `inFile`. */
export class LineError extends InputError {
  constructor(
    readonly line: number,
    cause: string,
  ) {
    super(cause);
  }
}

/** Gives an input error this line number, unless it has one. */
export function withLine(line: number, error: unknown): unknown {
  return isInputError(error) && !(error instanceof LineError) ? new LineError(line, error.message) : error;
}

export function onLine<T>(line: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw withLine(line, error);
  }
}

export function inFile(file: string, error: unknown): unknown {
  return error instanceof LineError ? new InputError(printable(`${file}:${error.line}: ${error.message}`)) : error;
}
