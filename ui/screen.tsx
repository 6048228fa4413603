// The screen's state and its two inputs: keys from the terminal and events from the session.
import type { ReactNode } from 'react';
import type { Output, SessionClient } from '../src/session/client.js';
import type { StatusView, Views } from '../src/session/view-types.js';
import { footerLine } from './bars/footer.js';
import { headerLine } from './bars/header.js';
import { timelineLine } from './bars/timeline.js';
import { type Binding, type BindingGroup, dispatch } from './bindings.js';
import { App, bodySize, MINIMUM_SIZE, TooSmall } from './components/app.js';
import { footerHints, globalKeys, type ScreenControls } from './key-table.js';
import { Answer } from './modes/answer.js';
import { Help } from './modes/help.js';
import type { Mode, Overlay } from './modes/mode.js';
import { Prompt } from './modes/prompt.js';
import { TextField } from './modes/text-field.js';
import { Typing } from './modes/typing.js';
import { createPanes } from './panes/index.js';
import type { Key } from './terminal/keyboard.js';
import type { Size } from './terminal/terminal.js';
import { type Line, line, lineWidth, span } from './text/line.js';
import { outputLines, Transcript } from './transcript.js';
import { Workspace } from './workspace.js';

/** A run that lasts longer brings up the profile. A shorter one leaves the panes as they are. */
const LONG_RUN_MILLISECONDS = 300;

const STARTING: StatusView = {
  state: 'starting',
  target: '',
  reason: '',
  where: '',
  clock: 0,
  furthestClock: 0,
  stopNumber: 0,
  breakFunctions: [],
};

/** What the screen needs from the terminal that it runs in. */
export interface Host {
  /** Draws soon. */
  redraw(): void;
  /** Draws every cell anew. */
  repaint(): void;
  typeIntoField(input: string): void;
  suspend(): void;
  quit(): void;
}

const isRunning = ({ state }: StatusView): boolean => state === 'running' || state === 'waiting';
const isAtRest = ({ state }: StatusView): boolean => state === 'stopped' || state === 'dead';

export class Screen implements ScreenControls {
  private views: Views = { status: STARTING };
  private readonly transcript = new Transcript();
  private readonly workspace = new Workspace(createPanes(this, this.transcript));
  private readonly groups: BindingGroup[];
  private readonly bindings: Binding[];
  private readonly commandPrompt: Prompt;
  private mode?: Mode;
  /** Shown in place of the timeline until the next key. */
  private message?: Line;
  private previousKey = '';
  private requested = '';
  private longRun?: NodeJS.Timeout;
  private width = 80;

  constructor(
    private readonly client: SessionClient,
    private readonly host: Host,
  ) {
    this.groups = globalKeys(this, this.workspace);
    this.bindings = this.groups.flatMap(({ bindings }) => bindings);
    this.commandPrompt = new Prompt(new TextField(' :', host.typeIntoField), {
      submit: (command) => this.execute(command, true),
      complete: (start) => client.complete(start),
      redraw: host.redraw,
    });
  }

  onKey(key: Key): void {
    this.message = undefined;
    const outcome = this.mode?.key(key) ?? 'pass';
    if (outcome !== 'stay') this.mode = undefined;
    if (outcome === 'pass') {
      // Pasted text is a command, not a burst of keys.
      if (key.name === 'paste') this.prompt(key.text?.trim().replace(/\p{Cc}/gu, ' ') ?? '');
      else dispatch([...this.workspace.focused.bindings, ...this.bindings], key.name);
    }
    this.previousKey = key.name;
  }

  onViews(views: Views): void {
    const before = this.views.status;
    this.views = views;
    if (views.status.stopNumber !== before.stopNumber) {
      for (const pane of Object.values(this.workspace.panes)) pane.follow?.();
    }
    if (isRunning(views.status)) {
      this.longRun ??= setTimeout(() => {
        this.workspace.beginRun();
        this.host.redraw();
      }, LONG_RUN_MILLISECONDS).unref();
    } else if (isRunning(before)) {
      clearTimeout(this.longRun);
      this.longRun = undefined;
      this.workspace.endRun();
      // At a breakpoint the keys are the debugger's again.
      if (this.mode instanceof Typing) this.mode = undefined;
    }
  }

  onOutput(output: Output): void {
    const lines = outputLines([output]);
    this.transcript.add(lines);
    this.show('Notice', lines);
  }

  draw(size: Size): ReactNode {
    if (size.width < MINIMUM_SIZE.width || size.height < MINIMUM_SIZE.height) return <TooSmall {...size} />;
    const { views, workspace } = this;
    this.width = size.width;
    workspace.panes.console.typing = this.mode instanceof Typing;
    const { frames, request } = workspace.draw(views, bodySize(size));
    if (JSON.stringify(request) !== this.requested) {
      this.requested = JSON.stringify(request);
      this.client.request({ ...request, timeline: true });
    }
    const overlay: Overlay = this.mode?.draw(bodySize(size)) ?? {};
    const hints = overlay.hints
      ? [{ hints: overlay.hints, turn: 1 }]
      : [
          { hints: footerHints(this.bindings, isAtRest(views.status) ? 'stopped' : 'running'), turn: 4 },
          { hints: workspace.focused.bindings, turn: 1 },
          { hints: footerHints(this.bindings, 'always'), turn: 3 },
        ];
    return (
      <App
        header={headerLine(views.status, size.width)}
        frames={frames}
        sheet={overlay.sheet}
        field={overlay.field}
        note={overlay.note ?? this.message ?? timelineLine(views, size.width)}
        footer={footerLine(hints, size.width)}
      />
    );
  }

  run(command: string): void {
    this.execute(command, false);
  }

  prompt(start: string): void {
    this.mode = this.commandPrompt.open(start);
  }

  reveal: ScreenControls['reveal'] = (pane) => this.workspace.reveal(pane);

  say(text: string): void {
    this.message = line(' ', span(text, 'warning'));
  }

  typeToGuest = (): void => {
    this.workspace.reveal('console');
    this.mode = new Typing({ type: (keys) => this.client.type(keys), isRunning: () => isRunning(this.views.status) });
  };

  interrupt = (): void => this.client.interrupt();

  cancel = (): void => {
    if (!isAtRest(this.views.status)) this.interrupt();
    else if (this.previousKey === 'ctrl+c') this.quit();
    else this.say('The machine is stopped. Press q, or Ctrl+C again, to quit.');
  };

  help = (): void => {
    const ofPanes = Object.values(this.workspace.panes).map(({ title, bindings }) => ({
      title: `In the ${title} pane`,
      bindings,
    }));
    this.mode = new Help([...this.groups, ...ofPanes], new TextField(' /', this.host.typeIntoField));
  };

  repaint = (): void => this.host.repaint();
  suspend = (): void => this.host.suspend();
  quit = (): void => this.host.quit();

  private execute(command: string, typed: boolean): void {
    void this.client.execute(command).then((outputs) => {
      this.transcript.addCommand(command);
      this.transcript.add(outputLines(outputs));
      this.show(command, outputLines(outputs.filter(({ kind }) => typed || kind !== 'text')));
      this.host.redraw();
    });
  }

  private show(title: string, lines: Line[]): void {
    if (lines.length === 0) return;
    const isBrief = lines.length === 1 && lineWidth(lines[0]) < this.width;
    if (isBrief || (this.mode && !(this.mode instanceof Answer))) this.message = line(' ', lines[0]);
    else this.mode = new Answer(title, lines);
  }
}
