// One machine that follows a lesson from its start, page by page, and only forwards. The machine is deterministic, so
// every run of a lesson passes through the same states: going back is a new run, and so is looking ahead.

import type { Output } from '../../session/client.js';
import { parseCommand } from '../../session/command-lookup.js';
import type { SessionInspector } from '../../session/inspector.js';
import { Session, type SessionDependencies } from '../../session/session.js';
import type { ViewRequest, Views } from '../../session/view-types.js';
import { InputError, tryOrUndefined } from '../../support/errors.js';
import { printable } from '../../support/printable.js';
import type { AnswerKey } from '../answers/judge.js';
import { allowedCommand } from '../format/commands.js';
import type { Action, Lesson, LessonCommand, LessonPage, LessonQuestion, PaneName, Task } from '../format/lesson.js';
import { LineError, onLine, stepCount, withLine } from '../format/lesson.js';
import type { Route } from '../route.js';
import type { LessonPane, LessonView } from '../view-types.js';
import { HaltedIappend } from './halted-iappend.js';
import { paneViews, pointAt } from './pointers.js';
import { formatPlaceholder, Values } from './values.js';

/** Twice what `big` takes with the slow allocator. A lesson's command that runs for longer is an error. */
const MOST_INSTRUCTIONS = 40e9;
/** Strings, $names, calls and variables. A false claim is reported with the values of all but the first. */
const PARTS = /"[^"]*"|\$\w+|\b\w+\([^()]*\)|\b[A-Za-z_][\w.]*(?:->[\w.]+|\[\w+\])*/g;

/** A page with the machine's values filled in. */
export type RenderedPage = Pick<
  LessonView,
  'title' | 'step' | 'steps' | 'heading' | 'waitsFor' | 'text' | 'panes' | 'pointers' | 'output'
> & { hints: string[] };

function screenPane(pane: PaneName): LessonPane {
  return pane === 'mkfs-tree' ? 'tree' : pane === 'mkfs-source' ? 'source' : pane;
}

export class LessonRun {
  readonly session: Session;
  /** The index of the page that was played last. */
  position = -1;
  /** For each question that has been revealed, by the index of its page. */
  readonly keys = new Map<number, AnswerKey>();
  /** For each task that has been solved, by the index of its page. */
  readonly routes = new Map<number, Route>();
  lastCommand = '';
  /** Called between the slices of whatever moves the machine. */
  onSlice: () => void = () => {};

  private readonly values = new Values(this);
  private halted?: HaltedIappend;
  private output: string[] = [];
  private instructionLimit = Number.POSITIVE_INFINITY;

  constructor(
    private readonly lesson: Lesson,
    dependencies: SessionDependencies,
  ) {
    this.session = new Session({}, dependencies);
    this.session.onSlice(() => {
      if (this.inspector.machine.instructions > this.instructionLimit) this.session.interrupt();
      this.onSlice();
    });
  }

  get inspector(): SessionInspector {
    return this.session.inspector;
  }

  get iappend(): HaltedIappend {
    if (!this.halted) throw new InputError('mkfs is not at work. Begin with "iappend: FILE SIZE".');
    return this.halted;
  }

  private get page(): LessonPage {
    return this.lesson.pages[this.position];
  }

  /** Plays the pages up to this one. Tasks on the way are done by their solutions. */
  async playTo(position: number): Promise<void> {
    if (this.position < 0) await this.session.open();
    while (this.position < position) {
      const challenge = this.lesson.pages[this.position]?.challenge;
      await this.solve();
      this.position++;
      if (this.page.actions.some(({ kind }) => kind === 'show')) this.output = [];
      for (const action of this.page.actions) {
        await this.act(action).catch((error) => Promise.reject(withLine(action.line, error)));
      }
      if (challenge?.kind === 'question') this.keys.set(this.position - 1, this.keyOf(challenge));
    }
  }

  show(): RenderedPage {
    const { line, step, heading, text, panes, points, challenge } = this.page;
    const { lesson, values, output } = this;
    const reading = this.page === lesson.pages.at(-1) ? 'end' : 'read';
    const viewsOf = (pane: PaneName) => paneViews(screenPane(pane), (request) => this.views(request));
    for (const pane of panes.slice(0, 2)) onLine(line, () => viewsOf(pane));
    return {
      title: lesson.title,
      step,
      steps: stepCount(lesson),
      heading: printable(heading),
      waitsFor: challenge ? (challenge.kind === 'task' ? 'task' : 'answer') : reading,
      text: text.map((paragraph) => values.text(paragraph)),
      panes: panes.map(screenPane),
      pointers: points.map(({ line, pane, expression }) =>
        onLine(line, () => pointAt(screenPane(pane), values.of(line, expression), viewsOf(pane), output)),
      ),
      output,
      hints: challenge?.hints.map((hint) => values.text(hint)) ?? [],
    };
  }

  /** The session's views, with mkfs's in their place where the page asks for those. */
  views(request: ViewRequest): Views {
    const views = this.session.views(request);
    const panes = this.page?.panes ?? [];
    const missing = { unavailable: 'mkfs is not at work. Begin with "iappend: FILE SIZE".' };
    if (request.tree && panes.includes('mkfs-tree')) views.tree = this.halted?.tree(request.tree) ?? missing;
    if (request.source && panes.includes('mkfs-source')) views.source = this.halted?.source() ?? missing;
    return views;
  }

  /** A learner may be anywhere, also where the task's variables do not exist. Then it is not done. */
  isDone({ line, until }: Task): boolean {
    return Boolean(tryOrUndefined(() => this.values.of(line, until)));
  }

  /** Runs a command of the lesson's or the learner's. */
  async command(line: string, explainsFaults: boolean): Promise<Output[]> {
    this.session.explainsFaults = explainsFaults;
    const outputs = await this.session.execute(line);
    const accepted = outputs.every(({ kind }) => kind !== 'error') && tryOrUndefined(() => parseCommand(line));
    this.lastCommand = accepted ? `${accepted.spec.name} ${accepted.argument}`.trim() : '';
    return outputs;
  }

  /** Does the present page's task by its solution, if it has one that is still open. */
  async solve(): Promise<void> {
    const task = this.lesson.pages[this.position]?.challenge;
    if (task?.kind !== 'task' || this.routes.has(this.position)) return;
    if (this.isDone(task)) throw new LineError(task.line, 'the task is done before the learner has done anything');
    const start = this.inspector.machine.clock;
    const commands: Route['commands'] = [];
    for (const command of task.solution) {
      await this.execute(command).catch((error) => Promise.reject(withLine(command.line, error)));
      commands.push(allowedCommand(this.lastCommand));
    }
    this.check(task.line, task.until, 'the solution does not finish the task');
    this.routes.set(this.position, { start, goal: this.inspector.machine.clock, commands });
  }

  private async act(action: Action): Promise<void> {
    const { values } = this;
    if (action.kind === 'let') values.remember(action.name, values.of(action.line, action.expression));
    else if (action.kind === 'check') this.check(action.line, action.expression, 'the machine disagrees');
    else if (action.kind === 'iappend') this.halted = new HaltedIappend(this.lesson.setup, action);
    else if (action.kind === 'iappend next') this.halted = this.iappend.next();
    else if (action.kind === 'show') this.output = [...this.output, ...(await this.execute(action, true))];
    else await this.execute(action);
  }

  private check(line: number, claim: string, complaint: string): void {
    if (this.values.of(line, claim)) return;
    const parts = [...new Set(claim.match(PARTS))].flatMap((part) => {
      const value = part.startsWith('"') ? undefined : tryOrUndefined(() => this.values.of(line, part));
      return value === undefined ? [] : [`${part} is ${value}`];
    });
    throw new LineError(line, `${complaint}: ${claim} is false${parts.length > 0 ? ` (${parts.join(', ')})` : ''}`);
  }

  private async execute({ command }: LessonCommand, isShown = false): Promise<string[]> {
    const { inspector, session } = this;
    const text = this.values.text(command);
    const name = allowedCommand(text);
    const stopBefore = inspector.lastStop;
    session.setInteractive(false);
    this.instructionLimit = inspector.machine.instructions + MOST_INSTRUCTIONS;
    const outputs = await this.command(text, isShown);
    this.instructionLimit = Number.POSITIVE_INFINITY;

    const refusal = outputs.find(({ kind }) => kind === 'error');
    if (refusal) throw new InputError(`"${text}" was refused: ${refusal.text}`);
    const stop = inspector.lastStop === stopBefore ? undefined : inspector.lastStop;
    if (stop?.reason.kind === 'interrupted' && !(name === 'continue' && stop.blocked)) {
      const why = stop.blocked ? 'the guest had nothing left to do' : 'the guest ran on and on';
      throw new InputError(`"${text}" never got there: ${why}`);
    }
    return outputs.filter(({ kind }) => kind !== 'notice').flatMap((output) => output.text.split('\n'));
  }

  private keyOf({ answer, choices, wrong }: LessonQuestion): AnswerKey {
    const { values } = this;
    const right = values.of(answer.line, answer.expression);
    return {
      right,
      written: printable(formatPlaceholder(right, answer.format)),
      choices,
      wrong: wrong.map(({ line, expression, explanation }) => ({
        line,
        value: values.of(line, expression),
        explanation: values.text(explanation),
      })),
    };
  }
}
