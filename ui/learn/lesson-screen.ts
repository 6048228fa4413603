// A lesson on the screen: the debugger's panes around the text of a step. The lesson's thread decides what is right and
// what comes next; this only draws its view and passes keys on.
import type { ReactNode } from 'react';
import type { LessonAction, LessonClient, LessonView } from '../../src/lesson/view-types.js';
import type { HintGroup } from '../bars/footer.js';
import { type BindingGroup, dispatch, keyLabel } from '../bindings.js';
import type { DebuggerExtension } from '../debugger-extension.js';
import { DebuggerScreen } from '../debugger-screen.js';
import { isViewKey } from '../key-table.js';
import type { Overlay } from '../modes/mode.js';
import type { Screen, ScreenHost } from '../screen.js';
import type { Key } from '../terminal/keyboard.js';
import type { Size } from '../terminal/terminal.js';
import { line, span } from '../text/line.js';
import { Glossary } from './glossary.js';
import { lessonFooter } from './lesson-footer.js';
import { type LessonControls, lessonBindings, lessonKeys, type Phase, RESTART_KEY } from './lesson-keys.js';
import { StepFrame } from './step-frame.js';

const OPENING: LessonView = {
  ...{ id: '', title: '', step: 0, steps: 0, heading: 'Starting the machine…', waitsFor: 'read' },
  ...{ text: [], panes: [], pointers: [], output: [], hints: 0, glossary: [], exploring: false, busy: true },
};

/** In an empty answer field these are commands, not text. */
const NOT_AN_ANSWER = ['<', '>', '?'];
/** These keep their usual meaning while the answer field is open. */
const PANE_KEYS = ['up', 'down', 'pageup', 'pagedown', 'shift+tab', 'f1', 'ctrl+z', 'ctrl+l', '?'];
const CURSOR_KEYS = ['up', 'down', 'j', 'k', 'pageup', 'pagedown', 'click'];
/** These never wait for a step. */
const TERMINAL_KEYS = ['ctrl+c', 'ctrl+z', 'ctrl+l'];
const RESTART = keyLabel(RESTART_KEY);

export class LessonScreen implements Screen, DebuggerExtension {
  readonly keys: BindingGroup;
  private debugger: DebuggerScreen;
  private readonly frame = new StepFrame();
  private readonly field = this.frame.field;
  private readonly scroll = this.frame.scroll;
  private readonly controls: LessonControls;
  private view = OPENING;
  /** A step starts with the focus on its text. The first key for a pane moves it there. */
  private panesHaveFocus = false;
  /** In a task, Enter is a pane's key only if the learner has just moved a cursor. Otherwise it is pressed from habit. */
  private hasMovedCursor = false;
  /** How many actions the lesson's thread has yet to finish. Until then `view` is stale, so most keys wait. */
  private pending = 0;
  /** The keys that were pressed while a step was on its way, oldest first. They count for that step. */
  private readonly typedAhead: Key[] = [];
  /** The field holds an answer that could not be read. It can be edited, but typing starts a new one. */
  private holdsUnreadAnswer = false;

  constructor(
    private readonly client: LessonClient,
    private readonly host: ScreenHost,
    notices: readonly string[] = [],
  ) {
    this.controls = {
      act: (action) => this.act(action),
      next: () => {
        if (this.scroll.hasMore) this.turnPage(1);
        else if (this.view.waitsFor === 'end') host.back();
        else this.act({ kind: 'next' });
      },
      answer: () => this.field.value.trim() !== '' && this.act({ kind: 'answer', text: this.field.value }),
      restartStep: () => {
        this.typedAhead.length = 0;
        this.field.replace('');
        this.renewDebugger();
        this.beginStep();
        this.act({ kind: 'return' });
      },
      glossary: () => {
        this.debugger.commands.mode = new Glossary(this.view.glossary);
      },
      leave: () => host.back(),
      quit: () => host.quit(),
    };
    this.keys = lessonKeys(this.controls);
    this.debugger = new DebuggerScreen(client, host, this);
    const outputs = notices.map((text) => ({ kind: 'notice' as const, text }));
    this.debugger.commands.showOutput('Progress', outputs);
    this.arrange();
    client.onLesson((view) => this.onView(view));
  }

  onKey(key: Key): void {
    // This key is the way back from anywhere, so no prompt, popup or guest may take it.
    if (key.name === RESTART_KEY) this.controls.restartStep();
    else if (this.mustWait(key)) this.typedAhead.push(key);
    else this.debugger.onKey(key);
  }

  draw(size: Size): ReactNode {
    return this.debugger.draw(size);
  }

  close(): Promise<void> {
    this.typedAhead.length = 0;
    this.debugger.close();
    return this.client.close();
  }

  handleKey(key: Key): boolean {
    const { phase, field } = this;
    const { name } = key;
    if (this.isBusy) return this.handleKeyWhileBusy(name);
    const isText = key.text !== undefined && (field.value !== '' || !NOT_AN_ANSWER.includes(name));
    const isTyped = phase === 'answer' && isText;
    if (!isTyped && dispatch(lessonBindings(this.controls, phase), name)) return true;
    if (phase === 'exploring') return false;
    if (this.pageText(name)) return true;
    if (phase === 'task') return this.blockStrayEnter(name);
    const isEdit = isTyped || (phase === 'answer' && !PANE_KEYS.includes(name));
    if (!isEdit) return this.blockUnlessViewKey(name);
    if (isTyped && this.holdsUnreadAnswer) field.replace('');
    this.holdsUnreadAnswer = false;
    field.edit(key);
    this.arrange();
    return true;
  }

  footer(usual: HintGroup[]): HintGroup[] {
    return lessonFooter(this.view, lessonBindings(this.controls, this.phase), usual, this.debugger.isMoving);
  }

  statusLine(): Pick<Overlay, 'note'> {
    const { phase, view } = this;
    if (this.isBusy) return { note: line(span(' The machine is on its way…', 'faint')) };
    if (phase === 'answer') return { note: line(span(' Type your answer, then press Enter.', 'faint')) };
    if (phase === 'task' && view.lost) return { note: line(span(` ${RESTART} starts this step again.`, 'warning')) };
    if (phase === 'task') return { note: line(span(' Your turn.', 'current'), " The debugger's keys work now.") };
    return phase === 'exploring' ? {} : { note: line(span(` ${view.title}`, 'faint')) };
  }

  isQuiet(): boolean {
    return this.phase !== 'task' && this.phase !== 'exploring';
  }

  private get phase(): Phase {
    return this.view.exploring ? 'exploring' : this.view.waitsFor;
  }

  private get isBusy(): boolean {
    return this.view.busy || this.pending > 0;
  }

  private mustWait({ name, at }: Key): boolean {
    if (at || TERMINAL_KEYS.includes(name)) return false;
    if (this.typedAhead.length > 0) return true;
    const isWayOut = name === 'escape' || (name === 'q' && this.phase !== 'answer');
    return this.isBusy && !isWayOut;
  }

  /** One key for each turn of the event loop, as from the terminal: a prompt has to be drawn before it takes text. */
  private takeTypedAhead(): void {
    if (this.typedAhead.length === 0) return;
    setImmediate(() => {
      const key = this.isBusy ? undefined : this.typedAhead.shift();
      if (!key) return;
      this.debugger.onKey(key);
      this.host.redraw();
      this.takeTypedAhead();
    });
  }

  private handleKeyWhileBusy(name: string): boolean {
    if (name === 'escape' && this.phase !== 'exploring') this.host.back();
    if (name === 'ctrl+c') this.host.quit();
    return !isViewKey(name, this.debugger.workspace) || this.phase === 'answer';
  }

  /** PgUp and PgDn go to the step's text if it is too long for its frame. Returns whether they did. */
  private pageText(name: string): boolean {
    const turnsPage = (name === 'pagedown' || name === 'pageup') && this.scroll.overflows;
    if (turnsPage) this.turnPage(name === 'pagedown' ? 1 : -1);
    return turnsPage;
  }

  private blockStrayEnter(name: string): boolean {
    if (name !== 'enter') this.hasMovedCursor = CURSOR_KEYS.includes(name);
    if (name !== 'enter' || this.hasMovedCursor) return false;
    const advice = this.view.lost ? `${RESTART} starts it again` : 'Do what its text asks';
    this.debugger.commands.showMessage(`This step is not done yet. ${advice}, or press > to skip it.`);
    return true;
  }

  private blockUnlessViewKey(name: string): boolean {
    if (!isViewKey(name, this.debugger.workspace)) {
      this.debugger.commands.showMessage('The lesson has the machine now. Press Enter to go on, or x to explore.');
      return true;
    }
    this.panesHaveFocus ||= name !== '?' && name !== 'f1';
    this.arrange();
    return false;
  }

  private act(action: LessonAction): void {
    this.pending++;
    void this.client.act(action).then(() => {
      this.pending--;
      if (action.kind === 'answer') {
        this.holdsUnreadAnswer = this.view.feedback?.tone === 'note';
        if (!this.holdsUnreadAnswer) this.field.replace('');
      }
      this.arrange();
      this.host.redraw();
      this.takeTypedAhead();
    });
  }

  private turnPage(pages: number): void {
    this.scroll.move(pages * Math.max(1, this.scroll.height - 1));
    this.arrange();
  }

  private onView(view: LessonView): void {
    const before = this.view;
    this.view = view;
    if (view.step !== before.step || view.waitsFor !== before.waitsFor) this.field.replace('');
    const identity = ({ step, waitsFor, exploring, text, panes }: LessonView): string =>
      JSON.stringify([step, waitsFor, exploring, text, panes]);
    if (identity(view) !== identity(before)) {
      if (before.exploring || before.waitsFor === 'task') this.renewDebugger();
      this.beginStep();
    }
    this.arrange();
    this.host.redraw();
    if (before.busy) this.takeTypedAhead();
  }

  /** Drops all that the learner has done to the panes, such as folding the row that the step will point at. */
  private renewDebugger(): void {
    this.debugger.close();
    this.debugger = new DebuggerScreen(this.client, this.host, this);
  }

  private beginStep(): void {
    const { exploring, panes } = this.view;
    this.panesHaveFocus = this.hasMovedCursor = false;
    this.scroll.reset();
    this.debugger.workspace.reset(exploring ? [...panes.slice(0, 1), 'source'] : panes);
    this.arrange();
  }

  /** Gives the workspace a new layout for this step, which also makes it rebuild the panes. */
  private arrange(): void {
    const { view, phase } = this;
    const textHasFocus = phase !== 'task' && !this.panesHaveFocus;
    this.debugger.workspace.lessonMode = view.exploring ? undefined : this.frame.mode(view, textHasFocus);
  }
}
