// An exercise on the screen: what to write next, the stages, and what the latest save led to.
import type { Assignment, Exercise } from '../../src/exercise/index.js';
import type { ExerciseView } from '../../src/exercise/view.js';
import { isInputError } from '../../src/support/errors.js';
import { type BindingGroup, keyCaption } from '../bindings.js';
import type { PaneFrameProps } from '../components/pane-frame.js';
import { insideFrame, type SizedLayout } from '../layout.js';
import { InputDialog } from '../modes/input-dialog.js';
import { TextField } from '../modes/text-field.js';
import { plainRows } from '../panes/pane.js';
import type { ScreenHost } from '../screen.js';
import { Scroll } from '../scroll.js';
import type { Size } from '../terminal/terminal.js';
import { line, type StyledLine, span, wrapLine } from '../text/line.js';
import { MAX_LINE_LENGTH, paragraph } from '../text/markdown.js';
import { exerciseKeys } from './course-keys.js';
import type { CourseModules } from './course-modules.js';
import { exerciseDebugger } from './exercise-debugger.js';
import { outcomeText, stageLines } from './exercise-text.js';
import { hintLines } from './lesson-text.js';
import { singleFrame, TextScreen, type TextScreenContent } from './text-screen.js';

const STAGES_WIDTH = 24;
/** Enough for most findings. */
const OUTCOME_HEIGHT = 18;

export class ExerciseScreen extends TextScreen {
  protected readonly scroll = new Scroll();
  private exercise?: Exercise;
  private readonly closing: Promise<void>[] = [];
  /** Why there is no exercise, or why the folder was refused. */
  private problem?: string;
  /** The finding being shown. Each save resets it. */
  private finding = { attempt: 0, index: 0 };
  /** The hint being shown. It lapses when the goal changes. */
  private hint?: { goal: string; index: number };

  constructor(
    host: ScreenHost,
    private readonly modules: CourseModules,
    private readonly assignment: Assignment,
    folder = modules.knownFolder(assignment),
  ) {
    super(host);
    this.problem = modules.missingCompiler();
    if (this.problem) return;
    if (folder === undefined || !this.begin(folder)) this.askForFolder(folder ?? modules.suggestedFolder(assignment));
  }

  async close(): Promise<void> {
    await Promise.all([...this.closing, this.exercise?.close()]);
  }

  protected keys(): BindingGroup {
    const { exercise, host } = this;
    if (!exercise) return exerciseKeys({ leave: host.back });
    const { outcome, canDebug, goal, isMissing, folder } = exercise.view;
    const findings = outcome?.kind === 'findings' ? outcome.findings.length : 0;
    const nextFinding = (): void => {
      this.finding.index = (this.finding.index + 1) % findings;
      this.scroll.reset();
    };
    const hint = (): void => {
      const index = this.hint?.goal === goal.title ? this.hint.index + 1 : 0;
      this.hint = index < goal.hints.length ? { goal: goal.title, index } : undefined;
    };
    return exerciseKeys({
      debug: canDebug ? () => this.debug(exercise) : undefined,
      nextFinding: findings > 1 ? nextFinding : undefined,
      hint: goal.hints.length > 0 ? hint : undefined,
      restore: isMissing ? () => this.begin(folder) || this.askForFolder(folder) : undefined,
      chooseFolder: () => this.askForFolder(folder),
      leave: host.back,
    });
  }

  protected content(size: Size): TextScreenContent {
    const view = this.mode instanceof InputDialog ? undefined : this.exercise?.view;
    const { entry, introduction } = this.assignment;
    const heading = line(entry.title);
    if (view) return { heading, frames: this.frames(view, size), note: this.note(view) };
    const width = Math.min(insideFrame(size).width, MAX_LINE_LENGTH);
    const question = `Which folder shall \`${this.modules.fileNameOf(this.assignment)}\` go into? If one is there already, it is used as it is.`;
    const paragraphs = this.mode instanceof InputDialog ? [introduction, question] : [introduction];
    const problem = wrapLine(line(span(this.problem ?? '', 'error')), width);
    const lines = [...paragraphs.flatMap((text) => [...paragraph(text, width), []]), ...problem];
    return { heading, frames: singleFrame(entry.title, size, { rows: plainRows(lines) }, true), note: [] };
  }

  /** Starts the exercise in `folder`. Returns false, with `problem` set, if that cannot be used. */
  private begin(folder: string): boolean {
    try {
      const exercise = new this.modules.Exercise(this.assignment, folder, this.host.redraw);
      if (this.exercise) this.closing.push(this.exercise.close());
      this.exercise = exercise;
      this.finding = { attempt: 0, index: 0 };
      this.problem = undefined;
    } catch (error) {
      if (!isInputError(error)) throw error;
      this.problem = error.message;
    }
    return this.problem === undefined;
  }

  private askForFolder(suggestion: string): void {
    const field = new TextField(' Folder: ', this.host.typeIntoField);
    field.replace(suggestion);
    this.mode = new InputDialog(
      field,
      (folder) => this.begin(folder),
      () => this.exercise ?? this.host.back(),
    );
  }

  private debug(exercise: Exercise): void {
    const { host } = this;
    const client = exercise.debug(this.finding.index);
    if (!client) return;
    host.open(exerciseDebugger(client, host));
  }

  private note({ attempt, seconds, notice }: ExerciseView): StyledLine {
    if (notice) return line(' ', span(notice, 'warning'));
    const result = seconds === undefined ? '' : ` Try ${attempt} took ${seconds.toFixed(1)} s.`;
    return line(span(` Watching ${this.modules.fileNameOf(this.assignment)}: save it to try again.${result}`, 'faint'));
  }

  private frames(view: ExerciseView, size: Size): SizedLayout<PaneFrameProps> {
    if (this.finding.attempt !== view.attempt) {
      this.finding = { attempt: view.attempt, index: 0 };
      this.scroll.reset();
    }
    const top = this.stagesAndGoal(view, size);
    const bottom = this.outcomeFrame(view, { ...size, height: size.height - top.height });
    return { ...size, direction: 'column', parts: [top, bottom] };
  }

  private stagesAndGoal(view: ExerciseView, size: Size): SizedLayout<PaneFrameProps> {
    const { goal, path } = view;
    const goalWidth = Math.min(size.width - STAGES_WIDTH - 4, MAX_LINE_LENGTH);
    const hint = this.hint?.goal === goal.title ? this.hint.index : undefined;
    const task = [...wrapLine(line('Edit ', span(path, 'name')), goalWidth), ...paragraph(goal.text, goalWidth)];
    const hinted = hint === undefined ? [] : hintLines(goal.hints[hint], hint + 1, goal.hints.length, goalWidth);
    const stages = stageLines(view.stages, STAGES_WIDTH - 4, false);
    const room = Math.max(task.length, stages.length, size.height - OUTCOME_HEIGHT - 2);
    // On a small screen a hint takes the place of the task, and not the finding's rows.
    const isInstead = task.length + hinted.length > room;
    const text = isInstead ? hinted : [...task, ...hinted];
    const caption = line(isInstead && keyCaption('h', hint === goal.hints.length - 1 ? 'the task' : 'next hint'));
    const height = Math.min(Math.max(text.length, task.length, stages.length) + 2, size.height - 3);
    const parts = [
      singleFrame('Stages', { width: STAGES_WIDTH, height }, { rows: plainRows(stages) }),
      singleFrame(goal.title, { width: size.width - STAGES_WIDTH, height }, { rows: plainRows(text), caption }),
    ];
    return { ...size, height, direction: 'row', parts };
  }

  private outcomeFrame(view: ExerciseView, size: Size): SizedLayout<PaneFrameProps> {
    const room = insideFrame(size);
    const { title, lines } = outcomeText(view, this.finding.index, room.width);
    const rows = plainRows(this.scroll.show(lines, room.height));
    const caption = line(this.scroll.hasMore && line(span('↓', 'key'), ' more'));
    return singleFrame(title, size, { rows, extent: this.scroll, caption }, true);
  }
}
