// Plays a lesson to its end without a screen. The run itself checks its claims, its pointers and its tasks. This
// also checks how answers are judged, the order in which words are taught, and whether each page fits the screen.
import stringWidth from 'string-width';
import type { ViewRequest, Views } from '../session/view-types.js';
import { type AnswerKey, judge, type LessonValue } from './answers/judge.js';
import { inFile, type Lesson, type LessonPage, LineError, type ScreenSize, stepCount } from './format/lesson.js';
import { verifyOrder } from './glossary.js';
import { LessonRun, type RenderedPage } from './machine/run.js';
import { lessonTarget } from './machine/target.js';
import type { LessonPane, LessonView } from './view-types.js';

/** Draws a step at one size. Returns what is not to be seen, with the pane if it is something that the step points at. */
export type FitCheck = (
  view: LessonView,
  viewsFor: (request: ViewRequest) => Views,
  size: ScreenSize,
) => { cause: string; pane?: LessonPane } | undefined;

export interface VerifyOptions {
  /** The lessons of the course that follow this one. */
  after?: Lesson[];
  /** The screen's, which lies a floor above. It is used at each size that the lesson names. */
  checkFit?: FitCheck;
  /** Is shown every page on the way. */
  onPage?(page: LessonPage, run: LessonRun): void;
}

export interface VerifyResult {
  steps: number;
  claims: number;
  questions: number;
  tasks: number;
  /** Text that a screen of 80×24 has no room for, each as "file:line: cause". */
  warnings: string[];
}

const COLUMNS = 76;
/** Beside no pane, one, and two or more. */
const TEXT_ROWS = [14, 8, 5];
const REMARK_ROWS = 2;
const LONGEST_REPLY = 'word '.repeat(Math.floor((REMARK_ROWS * COLUMNS) / 5) - 2).trim();

function rowsOf(paragraph: string): number {
  const indent = paragraph.startsWith('- ') ? 2 : 0;
  let rows = 1;
  let column = -1;
  for (const word of paragraph.replace(/`|\*\*/g, '').split(' ')) {
    const width = stringWidth(word);
    column += 1 + width;
    if (column <= COLUMNS) continue;
    // A word that is wider than a row, as in text without spaces, takes several.
    rows += Math.ceil(width / COLUMNS) - (column === width ? 1 : 0);
    column = indent + (width % COLUMNS);
  }
  return rows;
}

function overflows({ text, panes, hints }: RenderedPage): string[] {
  const rows = text.map(rowsOf).reduce((sum, count) => sum + count);
  const room = TEXT_ROWS[Math.min(panes.length, 2)];
  const long = hints.filter((hint) => rowsOf(`Hint 1 of 2: ${hint}`) > REMARK_ROWS);
  return [
    ...(rows > room ? [`the text takes ${rows} rows, and beside these panes there are ${room}`] : []),
    ...long.map(() => `a hint takes more than ${REMARK_ROWS} rows`),
  ];
}

function verifyJudging(key: AnswerKey, line: number): void {
  const toneOf = (value: LessonValue): string => judge(key, String(value)).tone;
  if (toneOf(key.written) !== 'right') {
    throw new LineError(line, `the right answer, "${key.written}", is not accepted. Is it among the choices?`);
  }
  for (const { line, value, explanation } of key.wrong) {
    const { tone, text } = judge(key, String(value));
    if (tone === 'right')
      throw new LineError(line, `the machine disagrees: the "wrong" answer ${value} is the right one`);
    if (text !== explanation)
      throw new LineError(line, `the answer ${value} would not get this explanation, but: ${text}`);
  }
  const others = typeof key.right === 'number' ? [key.right + 1, key.right - 1] : [...key.choices, `not ${key.right}`];
  if (!others.some((other) => toneOf(other) === 'wrong')) throw new LineError(line, 'no answer would be refused');
}

/** The page as it opens, with each of its hints, and with a reply as long as the longest that it can get. */
function verifyFit(
  { screens, pages }: Lesson,
  run: LessonRun,
  { hints, ...shown }: RenderedPage,
  check: FitCheck,
): void {
  const page = pages[run.position];
  const view: LessonView = { id: '', ...shown, hints: hints.length, glossary: [], exploring: false, busy: false };
  const isReveal = pages[run.position - 1]?.challenge !== undefined;
  const views: LessonView[] = [
    { ...view, feedback: isReveal ? { tone: 'right', text: 'Done.' } : undefined },
    ...hints.map((text, index) => ({ ...view, hint: { text, number: index + 1 } })),
  ];
  if (page.challenge) views.push({ ...view, feedback: { tone: 'wrong', text: LONGEST_REPLY } });
  if (page.points.length === 0 && /\bmarked (line|row)/.test(view.text.join(' '))) {
    throw new LineError(page.line, 'the text speaks of a marked row, but the step has no "point:"');
  }
  for (const size of screens) {
    for (const variant of views) {
      const fault = check(variant, (request) => run.views(request), size);
      if (!fault) continue;
      const point = page.points[view.pointers.findIndex(({ pane }) => pane === fault.pane)];
      const beside = variant === views[0] ? '' : ', beside a hint or a reply,';
      throw new LineError((point ?? page).line, `at ${size.width}×${size.height}${beside} ${fault.cause}`);
    }
  }
}

/** Throws the first mistake, with its file and line. */
export async function verifyLesson(
  lesson: Lesson,
  { after = [], checkFit, onPage }: VerifyOptions = {},
): Promise<VerifyResult> {
  const { file, pages } = lesson;
  const verdict: VerifyResult = { steps: stepCount(lesson), claims: 0, questions: 0, tasks: 0, warnings: [] };
  const warn = (line: number, cause: string): number => verdict.warnings.push(`${file}:${line}: at 80×24 ${cause}`);
  try {
    verifyOrder(lesson, after);
    const run = new LessonRun(lesson, { target: lessonTarget(lesson.setup) });
    for (const [position, page] of pages.entries()) {
      await run.playTo(position);
      const shown = run.show();
      for (const cause of overflows(shown)) warn(page.line, cause);
      if (checkFit && lesson.screens.length > 0) verifyFit(lesson, run, shown, checkFit);
      verdict.claims += page.actions.filter(({ kind }) => kind === 'check').length;
      const [settled, key] = [pages[position - 1]?.challenge, run.keys.get(position - 1)];
      if (settled?.kind === 'task') verdict.tasks++;
      if (settled?.kind === 'question' && key) {
        verifyJudging(key, settled.answer.line);
        verdict.questions++;
        const long = key.wrong.filter(({ explanation }) => rowsOf(`✗ ${explanation}`) > REMARK_ROWS);
        for (const { line } of long) warn(line, `the explanation takes more than ${REMARK_ROWS} rows`);
      }
      onPage?.(page, run);
    }
  } catch (error) {
    throw inFile(file, error);
  }
  return verdict;
}
