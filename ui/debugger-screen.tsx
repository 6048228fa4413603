// The debugger's screen, with its two inputs: keys from the terminal and views from the session.
import type { ReactNode } from 'react';
import type { Output, SessionClient } from '../src/session/client.js';
import type { Views } from '../src/session/view-types.js';
import { footerLine, type HintGroup } from './bars/footer.js';
import { headerLine } from './bars/header.js';
import { timelineLine } from './bars/timeline.js';
import { type Binding, type BindingGroup, dispatch } from './bindings.js';
import { CommandRunner } from './command-runner.js';
import { App, bodySize } from './components/app.js';
import type { PaneFrameProps } from './components/pane-frame.js';
import { DebouncedViews, isStopped } from './debounced-views.js';
import type { DebuggerExtension } from './debugger-extension.js';
import { type DebuggerControls, footerHints, globalKeys, paneKeys } from './key-table.js';
import type { SizedLayout } from './layout.js';
import { ConsoleInput } from './modes/console-input.js';
import { Help } from './modes/help.js';
import type { Overlay } from './modes/mode.js';
import { TextField } from './modes/text-field.js';
import { hitTest, targetInLine } from './mouse.js';
import { createPanes } from './panes/index.js';
import type { Screen, ScreenHost } from './screen.js';
import type { Key, Point } from './terminal/keyboard.js';
import type { Size } from './terminal/terminal.js';
import type { StyledLine } from './text/line.js';
import { Workspace } from './workspace.js';

export class DebuggerScreen implements Screen {
  readonly commands: CommandRunner;
  readonly workspace: Workspace;
  private readonly groups: BindingGroup[];
  private readonly bindings: Binding[];
  private readonly shown = new DebouncedViews({
    onLongRun: () => {
      this.workspace.beginRun();
      this.host.redraw();
    },
    onStop: () => this.workspace.endRun(),
  });
  /** The panes as last drawn, memoised by their inputs, so that typing at the prompt does not rebuild them. */
  private drawn?: { inputs: unknown[]; frames: SizedLayout<PaneFrameProps> };
  /** What the mouse can point at. */
  private onScreen?: { frames: SizedLayout<PaneFrameProps>; note: StyledLine };
  private requested = '';
  /** Unsubscribes from the session. Whoever started the session closes it. */
  readonly close: () => void;

  constructor(
    private readonly client: SessionClient,
    private readonly host: ScreenHost,
    private readonly extension: DebuggerExtension,
  ) {
    this.commands = new CommandRunner(client, host.redraw, host.typeIntoField, () => extension.isQuiet?.() ?? false);
    const controls = this.controls();
    this.workspace = new Workspace(createPanes(controls, this.commands.transcript));
    this.groups = globalKeys(controls, this.workspace);
    this.bindings = this.groups.flatMap(({ bindings }) => bindings);
    const outputs: Output[] = [];
    this.close = client.subscribe((event) => {
      if (event.kind === 'views') this.onViews(event.views);
      else if (event.kind === 'output') {
        outputs.push(event.output);
        if (!event.continued) this.commands.showOutput('Output', outputs.splice(0), extension.opensQuietly);
      } else host.quit(event.error);
      host.redraw();
    });
  }

  get isMoving(): boolean {
    return this.shown.status.state !== 'starting' && !isStopped(this.shown.status);
  }

  onKey(key: Key): void {
    if (this.commands.handleKey(key)) return;
    if (key.at) this.onMouse(key, key.at);
    else if (!this.extension.handleKey(key)) this.onOwnKey(key);
  }

  private onOwnKey(key: Key): void {
    this.drawn = undefined;
    // Pasted text is a command, not a burst of keys.
    if (key.name === 'paste') this.commands.prompt(key.text?.trim().replace(/\p{Cc}/gu, ' ') ?? '');
    else dispatch([...this.workspace.focused.bindings, ...this.bindings], key.name);
  }

  private onMouse(key: Key, { x, y }: Point): void {
    const { workspace, extension, onScreen } = this;
    if (!onScreen) return;
    // The panes begin under the header, and the status line follows them.
    const hit = hitTest(onScreen.frames, { x, y: y - 1 });
    const inStatusLine = y === onScreen.frames.height + 1 ? targetInLine(onScreen.note, x) : undefined;
    const target = key.name === 'click' ? (hit?.target ?? inStatusLine) : undefined;
    if (target && 'key' in target) {
      this.onKey({ name: target.key });
    } else if (target && 'command' in target) {
      // A lesson allows a command where it allows the prompt.
      if (!extension.handleKey({ name: ':' })) this.commands.run(target.command);
    } else if (hit?.pane) {
      // Looking is always allowed. The lesson only has to know that the focus has left its text.
      extension.handleKey(key);
      workspace.reveal(target && 'pane' in target ? target.pane : hit.pane);
      if (target && 'index' in target) workspace.focused.select(target.index, target.part);
      this.onOwnKey(key);
    } else if (hit && key.name !== 'click') {
      extension.handleKey({ name: key.name === 'wheelup' ? 'pageup' : 'pagedown' });
    }
  }

  private onViews(views: Views): void {
    const { status } = views;
    const moved = status.stopNumber !== this.shown.status.stopNumber;
    if (moved) for (const pane of Object.values(this.workspace.panes)) pane.follow();
    const isFirstStop = this.shown.status.state === 'starting' && status.state === 'stopped';
    const welcome = isFirstStop && this.extension.welcome?.(status);
    if (welcome) this.commands.showMessage(welcome);
    // When the machine stops, keys no longer go to the guest.
    if (isStopped(status) && moved && this.commands.mode instanceof ConsoleInput) this.commands.mode = undefined;
    this.shown.update(views);
  }

  draw(size: Size): ReactNode {
    const { shown } = this;
    const overlay = this.commands.draw(bodySize(size));
    const statusLine = this.statusLine(overlay, bodySize(size));
    const hints = overlay.hints ? [{ hints: overlay.hints, perRound: 1 }] : this.extension.footer(this.hints());
    const frames = this.drawPanes(bodySize(size));
    const note = statusLine.field ? [] : (statusLine.note ?? timelineLine(shown.views, size.width));
    this.onScreen = { frames, note };
    return (
      <App
        header={headerLine(shown.status, size.width)}
        frames={frames}
        popup={overlay.popup}
        field={statusLine.field}
        note={note}
        footer={footerLine(hints, size.width)}
      />
    );
  }

  /** Without a field or a note, it has the timeline. That belongs to the panes, and is hidden with them. */
  private statusLine(overlay: Overlay, body: Size): Pick<Overlay, 'field' | 'note'> {
    if (overlay.field || overlay.note) return overlay;
    return overlay.popup?.height === body.height ? { note: [] } : (this.extension.statusLine?.() ?? {});
  }

  private drawPanes(size: Size): SizedLayout<PaneFrameProps> {
    const typing = this.commands.mode instanceof ConsoleInput;
    const { shown, commands, workspace } = this;
    const inputs = [shown.views, commands.transcript.lines, size.width, size.height, typing, workspace.lessonMode];
    if (this.drawn?.inputs.every((input, index) => input === inputs[index])) return this.drawn.frames;
    const { frames, request } = workspace.draw(shown.views, size, typing);
    this.drawn = { inputs, frames };
    // Requested early, so that the profile has data if the run turns out long and brings it to the front.
    if (shown.isInShortRun) request.profile ??= { limit: size.height };
    if (JSON.stringify(request) !== this.requested) {
      this.requested = JSON.stringify(request);
      this.client.request({ ...request, timeline: true });
    }
    return frames;
  }

  private hints(): HintGroup[] {
    const { focus, focused } = this.workspace;
    const { state } = this.shown.status;
    return [
      { hints: footerHints(this.bindings, state === 'stopped' || state === 'dead' ? state : 'running'), perRound: 4 },
      // The focus starts on the source, where the keys that move the program matter most.
      { hints: focused.bindings, perRound: focus === 'source' ? 1 : 3 },
      { hints: footerHints(this.bindings, 'always'), perRound: 3 },
    ];
  }

  private controls(): DebuggerControls {
    const { client, commands, host } = this;
    return {
      run: (command) => commands.run(command),
      runQuietly: (command) => commands.run(command, true),
      prompt: (start, aloud) => commands.prompt(start, start !== '' && !aloud),
      promptWith: (start, rewrite) => commands.prompt(start, true, rewrite),
      showMessage: (text) => commands.showMessage(text),
      reveal: (pane) => this.workspace.reveal(pane),
      typeToGuest: () => {
        commands.mode = new ConsoleInput({
          type: (keys) => client.type(keys),
          isRunning: () => !isStopped(this.shown.status),
          resume: () => commands.run('continue'),
        });
      },
      interrupt: () => {
        if (isStopped(this.shown.status)) commands.showMessage('The machine is stopped already. Press q to quit.');
        else client.interrupt();
      },
      help: () => {
        commands.mode = new Help(
          [this.extension.keys, ...this.groups, ...paneKeys(this.workspace)],
          new TextField(' /', host.typeIntoField),
        );
      },
      toggleMouse: () =>
        commands.showMessage(
          host.toggleMouse() ? 'The mouse works here again.' : 'The mouse selects text now. M takes it back.',
        ),
      repaint: host.repaint,
      suspend: host.suspend,
      quit: () => host.quit(),
    };
  }
}
