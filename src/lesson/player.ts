// Takes a learner through a lesson. It keeps two runs of it: `run`, which the learner sees and may change, and
// `lookahead`, which goes past a question or a task unseen, to get the right answer or the goal from the machine.

import type { Output } from '../session/client.js';
import { parseCommand } from '../session/command-lookup.js';
import type { CommandName } from '../session/command-table.js';
import type { SessionInspector } from '../session/inspector.js';
import type { ReplayFinder } from '../session/options.js';
import type { SessionDependencies } from '../session/session.js';
import type { ViewRequest, Views } from '../session/view-types.js';
import { tryOrUndefined } from '../support/errors.js';
import { type AnswerKey, judge } from './answers/judge.js';
import { type Definition, inFile, type Lesson, type LessonPage } from './format/lesson.js';
import { glossaryAt } from './glossary.js';
import { LessonRun, type RenderedPage } from './machine/run.js';
import { lessonTarget } from './machine/target.js';
import { deviation, type Route } from './route.js';
import type { Feedback, LessonAction, LessonView } from './view-types.js';

export interface PlayerOptions {
  id: string;
  lesson: Lesson;
  /** The words that earlier lessons have taught. */
  known: Definition[];
}

export interface PlayerListener {
  /** The lesson's view has changed, and the machine may have. */
  show(view: LessonView): void;
  /** Called between the slices of the visible run. */
  onSlice(): void;
}

const NOT_NOW: Output = { kind: 'error', text: 'The lesson holds the machine here. Explore, to run it yourself.' };

export class Player {
  private readonly lesson: Lesson;
  private readonly dependencies: SessionDependencies;
  private run: LessonRun;
  private lookahead?: LessonRun;
  /** Whether the learner has run a command or typed since the page was played. */
  private touched = false;
  /** Which of their commands were accepted since then. Typing counts as `send`. */
  private readonly used = new Set<CommandName>();
  /** An action calls off the learner's commands that were given before it and have not begun. */
  private actions = 0;
  private shown?: RenderedPage & Pick<LessonView, 'glossary'>;
  private state: Pick<LessonView, 'feedback' | 'hint' | 'lost' | 'exploring' | 'busy'> = {
    exploring: false,
    busy: false,
  };
  private hintsGiven = 0;
  /** Panes follow the program when the status's `stopNumber` changes, so it must grow with every page and every run. */
  private stopNumberOffset = 0;
  private queue: Promise<unknown> = Promise.resolve();
  private readonly learnersCommands = new Set<Promise<unknown>>();

  constructor(
    private readonly options: PlayerOptions,
    private readonly listener: PlayerListener,
    findReplay?: ReplayFinder,
  ) {
    const { lesson } = options;
    this.lesson = lesson;
    try {
      this.dependencies = { target: lessonTarget(lesson.setup), findReplay };
    } catch (error) {
      throw inFile(lesson.file, error);
    }
    this.run = new LessonRun(lesson, this.dependencies);
  }

  get inspector(): SessionInspector {
    return this.run.inspector;
  }

  views(request: ViewRequest): Views {
    const views = this.run.views(request);
    views.status.stopNumber += this.stopNumberOffset;
    return views;
  }

  /** Steps are counted from 1. */
  open(step: number): Promise<void> {
    return this.enqueue(() => this.goTo(this.startOf(step)));
  }

  act(action: LessonAction): Promise<void> {
    if (action.kind === 'hint') return this.enqueue(() => this.perform(action));
    this.actions++;
    this.interrupt();
    return this.enqueue(async () => {
      await Promise.allSettled(this.learnersCommands);
      await this.perform(action);
    });
  }

  /** A command of the learner's. */
  async execute(line: string): Promise<Output[]> {
    // While exploring, the session keeps the order: there a command may go ahead beside one that never ends.
    const { actions } = this;
    const { result } = await this.enqueue(async () => {
      const result = actions === this.actions ? this.executeNow(line) : [];
      if (!this.state.exploring) await result;
      return { result };
    });
    return result;
  }

  complete(line: string): Promise<string[]> {
    return this.run.session.complete(line);
  }

  /** Only the learner's own commands can be interrupted. The lesson's must end where it says. */
  interrupt(): void {
    if (this.learnersCommands.size > 0) this.run.session.interrupt();
  }

  type(keys: string): void {
    if (this.state.busy || !this.isLearnersTurn) return;
    this.touched = true;
    this.run.session.type(keys);
    if (this.used.has('send')) return;
    this.used.add('send');
    // A mistake in the solution is reported when the lesson gets there.
    this.enqueue(() => this.checkRoute()).catch(() => {});
  }

  private get page(): LessonPage {
    return this.lesson.pages[this.run.position];
  }

  private get isLearnersTurn(): boolean {
    return this.state.exploring || this.page?.challenge?.kind === 'task';
  }

  private startOf(step: number): number {
    const start = this.lesson.pages.findIndex((page) => page.step === step);
    return Math.max(0, start);
  }

  private enqueue<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work).catch((error) => Promise.reject(inFile(this.lesson.file, error)));
    this.queue = result.catch(() => {});
    return result;
  }

  private async perform(action: LessonAction): Promise<void> {
    const { position } = this.run;
    const { step, challenge } = this.page;
    const hints = this.shown?.hints ?? [];
    const isLast = position === this.lesson.pages.length - 1;
    switch (action.kind) {
      case 'next':
        return challenge || isLast ? undefined : this.goTo(position + 1);
      case 'skip':
        return isLast ? undefined : this.goTo(position + 1, await this.skipped());
      case 'back':
        return this.goTo(this.startOf(position === this.startOf(step) ? step - 1 : step));
      case 'restart':
        return this.goTo(0);
      case 'explore':
        return this.update({ exploring: true });
      case 'return':
        return this.goTo(position, this.state.feedback);
      case 'hint': {
        const index = this.hintsGiven++ % hints.length;
        return this.update(
          hints.length > 0 ? { hint: { text: hints[index], number: index + 1 }, feedback: undefined } : {},
        );
      }
      case 'answer': {
        if (challenge?.kind !== 'question') return;
        const feedback = judge(await this.key(), action.text);
        if (feedback.tone === 'right') return this.goTo(position + 1, feedback);
        return this.update({ feedback, hint: undefined, busy: false });
      }
    }
  }

  private async skipped(): Promise<Feedback | undefined> {
    const { challenge } = this.page;
    if (challenge?.kind === 'question') return { tone: 'shown', text: `The answer is ${(await this.key()).written}.` };
    return challenge && { tone: 'shown', text: 'The lesson has done it for you.' };
  }

  private async key(): Promise<AnswerKey> {
    const { position } = this.run;
    this.lookahead ??= new LessonRun(this.lesson, this.dependencies);
    if (this.lookahead.position <= position) {
      this.update({ busy: true });
      await this.lookahead.playTo(position + 1);
    }
    const key = this.lookahead.keys.get(position);
    if (!key) throw new Error(`page ${position} has no question`);
    return key;
  }

  private async route(): Promise<Route | undefined> {
    const { position } = this.run;
    if (this.page.challenge?.kind !== 'task') return undefined;
    this.lookahead ??= new LessonRun(this.lesson, this.dependencies);
    const { lookahead } = this;
    try {
      await lookahead.playTo(position);
      if (lookahead.position === position) await lookahead.solve();
    } catch (error) {
      // It has stopped half-way through a page, so nothing can be played on from there.
      this.lookahead = undefined;
      throw error;
    }
    return lookahead.routes.get(position);
  }

  private async checkRoute(): Promise<void> {
    const route = this.state.exploring ? undefined : await this.route();
    const lost = route && deviation(route, this.inspector.machine.clock, this.used);
    if (lost !== this.state.lost) this.update({ lost, hint: undefined });
  }

  /** Whatever the learner has done, a page starts from the state that the lesson's own commands lead to. */
  private async goTo(position: number, feedback?: Feedback): Promise<void> {
    this.update({ busy: true });
    if (this.touched || position < this.run.position) {
      const fresh = new LessonRun(this.lesson, this.dependencies);
      await fresh.playTo(position);
      this.stopNumberOffset += this.inspector.stopNumber + 1;
      this.run = fresh;
    }
    this.touched = false;
    this.used.clear();
    this.run.onSlice = () => this.listener.onSlice();
    if (this.run.position < position) await this.run.playTo(position);
    this.stopNumberOffset++;
    this.shown = { ...this.run.show(), glossary: glossaryAt(this.lesson, position, this.options.known) };
    this.hintsGiven = 0;
    this.update({ feedback, hint: undefined, lost: undefined, exploring: false, busy: false });
    // While the learner reads, so that their first key need not wait for it.
    this.enqueue(() => this.route()).catch(() => {});
  }

  private async executeNow(line: string): Promise<Output[]> {
    const { run, state } = this;
    const spec = tryOrUndefined(() => parseCommand(line).spec);
    if (spec?.moves && !this.isLearnersTurn) return [NOT_NOW];
    this.touched = true;
    // In a task, `continue` has to end when the guest is back at its prompt, or nobody would look at the result.
    run.session.setInteractive(state.exploring || spec?.name === 'play');
    const running = run.command(line, state.exploring);
    this.learnersCommands.add(running);
    const outputs = await running.finally(() => this.learnersCommands.delete(running));
    const { challenge } = this.page;
    if (challenge?.kind !== 'task' || state.exploring) return outputs;
    if (spec && run.lastCommand !== '') this.used.add(spec.name);
    if (run.isDone(challenge)) await this.goTo(run.position + 1, { tone: 'right', text: 'Done.' });
    else await this.checkRoute();
    return outputs;
  }

  private update(change: Partial<Player['state']>): void {
    this.state = { ...this.state, ...change };
    if (!this.shown) return;
    this.listener.show({ id: this.options.id, ...this.shown, hints: this.shown.hints.length, ...this.state });
  }
}
