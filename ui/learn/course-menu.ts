// The list of lessons, with how far each has got.
import { exerciseNamed } from '../../src/lesson/index.js';
import type { CourseEntry } from '../../src/lesson/view-types.js';
import { isInputError } from '../../src/support/errors.js';
import type { BindingGroup } from '../bindings.js';
import { insideFrame } from '../layout.js';
import { plainRows } from '../panes/pane.js';
import type { ScreenHost } from '../screen.js';
import { Cursor } from '../scroll.js';
import type { Size } from '../terminal/terminal.js';
import { line, type StyledLine, span, spread, wrapLine } from '../text/line.js';
import { paragraph } from '../text/markdown.js';
import { menuKeys } from './course-keys.js';
import type { CourseModules } from './course-modules.js';
import { ExerciseScreen } from './exercise-screen.js';
import { LessonScreen } from './lesson-screen.js';
import { singleFrame, TextScreen, type TextScreenContent } from './text-screen.js';

const INTRODUCTION =
  'From “why does a file stop at 140 blocks?” to writing `bmap` yourself. Each lesson takes about five minutes and ' +
  'drives a real kernel. You can leave at any step: your place is kept.';

const LIST_WIDTH = 76;

function entryLine({ id, title, unit, step, steps, done }: CourseEntry, width: number): StyledLine {
  const isUnderWay = step > 0 && (!done || step < steps);
  const progress = isUnderWay ? `${unit} ${step} of ${steps}` : done ? 'done' : `${steps} ${unit}s`;
  const mark = done ? span('✓', 'good') : isUnderWay ? span('▶', 'current') : ' ';
  const name = line(mark, span(String(Number.parseInt(id, 10)).padStart(3), 'faint'), '  ', title);
  return spread(name, line(span(progress, done ? 'good' : isUnderWay ? 'current' : 'faint')), width);
}

export class CourseMenu extends TextScreen {
  protected readonly scroll = new Cursor<CourseEntry>();
  private lessons: CourseEntry[] = [];
  /** Warnings, shown in place of the introduction until a lesson is opened. */
  private notices: string[] = [];
  /** The index of the lesson to offer. */
  private next = 0;
  private latest?: string;

  constructor(
    host: ScreenHost,
    private readonly modules: CourseModules,
    private readonly options: { overDebugger?: boolean; folder?: string },
  ) {
    super(host);
    this.resume();
  }

  /** Takes a lesson's id or number, or a file. Throws an `InputError` if that cannot be opened. */
  start(lesson: string, fromTheStart = false, host = this.host): void {
    const { modules, notices } = this;
    this.latest = lesson;
    const exercise = exerciseNamed(lesson);
    if (exercise) {
      host.open(new ExerciseScreen(host, modules, modules.assignmentOf(exercise), this.options.folder));
    } else {
      const client = modules.startLesson(lesson);
      if (fromTheStart) void client.act({ kind: 'restart' });
      host.open(new LessonScreen(client, host, notices.splice(0)));
    }
  }

  resume(): void {
    const { lessons, notices } = this.modules.readCourse();
    this.lessons = lessons;
    this.notices.push(...notices.filter((notice) => !this.notices.includes(notice)));
    const from = lessons.findIndex(({ id }) => id === this.latest || Number.parseInt(id, 10) === Number(this.latest));
    const open = lessons.findIndex(({ done }, index) => !done && index >= from);
    this.next = Math.max(0, open < 0 ? from : open);
    this.scroll.follow();
  }

  protected keys(): BindingGroup {
    const back = this.options.overDebugger ? this.host.back : undefined;
    return menuKeys({ open: () => this.startChosen(false), restart: () => this.startChosen(true), back });
  }

  protected content(size: Size): TextScreenContent {
    const { lessons } = this;
    const room = insideFrame(size);
    const width = Math.min(room.width, LIST_WIDTH);
    const notices = this.notices.flatMap((notice) => wrapLine(line(span(notice, 'warning')), room.width));
    const head = [...(notices.length > 0 ? notices : paragraph(INTRODUCTION, width)), []];
    const rows = this.scroll
      .show(lessons, this.next, room.height - head.length)
      .map(({ item, index, selected }) => ({ line: entryLine(item, width), index, selected }));
    const content = { rows: [...plainRows(head), ...rows], extent: this.scroll };
    return {
      heading: line(`${lessons.filter(({ done }) => done).length} of ${lessons.length} lessons done`),
      frames: singleFrame('Expandable inodes', size, content, true),
      note: [],
    };
  }

  private startChosen(fromTheStart: boolean): void {
    this.notices = [];
    // An error in a lesson returns to the menu instead of quitting, because a debugger may be open under it.
    const quit = (error?: unknown): void => {
      if (error instanceof Error) {
        this.notices = error.message.split('\n');
        this.host.back();
      } else this.host.quit(error);
    };
    try {
      if (this.scroll.item) this.start(this.scroll.item.id, fromTheStart, { ...this.host, quit });
    } catch (error) {
      if (!isInputError(error)) throw error;
      this.notices = error.message.split('\n');
    }
  }
}
