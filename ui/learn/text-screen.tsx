// The base of the screens that have no machine: header, footer, help, scrolling and quitting.
import type { ReactNode } from 'react';
import { footerLine } from '../bars/footer.js';
import { type Binding, type BindingGroup, dispatch } from '../bindings.js';
import { App, bodySize } from '../components/app.js';
import type { PaneFrameProps } from '../components/pane-frame.js';
import { terminalBindings } from '../key-table.js';
import type { SizedLayout } from '../layout.js';
import { Help } from '../modes/help.js';
import type { Mode } from '../modes/mode.js';
import { TextField } from '../modes/text-field.js';
import { hitTest } from '../mouse.js';
import type { PaneContent } from '../panes/pane.js';
import type { Screen, ScreenHost } from '../screen.js';
import { type Scrollable, scrollBindings } from '../scroll.js';
import type { Key, Point } from '../terminal/keyboard.js';
import type { Size } from '../terminal/terminal.js';
import { line, type StyledLine, span } from '../text/line.js';

export interface TextScreenContent {
  readonly heading: StyledLine;
  readonly frames: SizedLayout<PaneFrameProps>;
  readonly note: StyledLine;
}

/** A layout of one frame. */
export function singleFrame(
  title: string,
  size: Size,
  content: PaneContent,
  focused = false,
): SizedLayout<PaneFrameProps> {
  return { ...size, leaf: { ...size, title, focused, content } };
}

export abstract class TextScreen implements Screen {
  protected mode?: Mode;
  protected abstract readonly scroll: Scrollable;
  private onScreen?: SizedLayout<PaneFrameProps>;

  constructor(protected readonly host: ScreenHost) {}

  /** The screen's own keys, as far as they work at the moment. */
  protected abstract keys(): BindingGroup;
  protected abstract content(size: Size): TextScreenContent;

  onKey(key: Key): void {
    const { mode } = this;
    const outcome = mode?.key(key) ?? 'pass';
    if (outcome !== 'stay' && this.mode === mode) this.mode = undefined;
    if (outcome !== 'pass' || (key.name === 'click' && key.at && !this.selectAt(key.at))) return;
    dispatch([...this.keys().bindings, ...this.commonKeys()], key.name);
  }

  draw(size: Size): ReactNode {
    const { heading, frames, note } = this.content(bodySize(size));
    this.onScreen = frames;
    const overlay = this.mode?.draw(bodySize(size)) ?? {};
    const groups = overlay.hints ? [overlay.hints] : [this.keys().bindings, this.commonKeys()];
    const hints = groups.map((group) => ({ hints: group, perRound: 2 }));
    return (
      <App
        header={line(span(' inodescope ', 'badge'), '  ', heading)}
        frames={frames}
        popup={overlay.popup}
        field={overlay.field}
        note={note}
        footer={footerLine(hints, size.width)}
      />
    );
  }

  /** Puts the cursor on the item under the mouse. Returns false if there is none. */
  private selectAt({ x, y }: Point): boolean {
    // The frames begin under the header.
    const target = this.onScreen && hitTest(this.onScreen, { x, y: y - 1 })?.target;
    if (!target || !('index' in target)) return false;
    this.scroll.moveTo?.(target.index);
    return true;
  }

  private commonKeys(): Binding[] {
    const { host } = this;
    const help = (): void => {
      const groups = [this.keys(), { title: 'The screen', bindings: this.commonKeys() }];
      this.mode = new Help(groups, new TextField(' /', host.typeIntoField), 'keys');
    };
    return [
      ...scrollBindings(() => this.scroll),
      { keys: ['?', 'f1'], hint: 'help', help: 'This help.', run: help },
      { keys: ['q', 'ctrl+c'], hint: 'quit', help: 'Quit.', run: () => host.quit() },
      ...terminalBindings(host),
    ];
  }
}
