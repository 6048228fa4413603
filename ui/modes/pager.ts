// What a command printed, over the bottom of the panes, until the next key. In a chain, a cursor picks a row.
import { type Hint, keyCaption } from '../bindings.js';
import { insideFrame } from '../layout.js';
import { clamp, POPUP_HINTS, Scroll, scrollByKey } from '../scroll.js';
import type { Key } from '../terminal/keyboard.js';
import type { Size } from '../terminal/terminal.js';
import { wrapLine } from '../text/line.js';
import type { OutputBlock } from '../transcript.js';
import type { KeyOutcome, Mode, Overlay } from './mode.js';

const SCROLL_HINTS: Hint[] = [...POPUP_HINTS, { keys: [':'], hint: 'command' }];
const CURSOR_KEYS: Record<string, number> = { up: -1, k: -1, down: 1, j: 1 };
const CHAIN_HINTS: Hint[] = [
  { keys: ['down'], hint: 'next row' },
  { keys: ['enter'], hint: 'go there' },
  { keys: ['escape'], hint: 'close' },
  { keys: [':'], hint: 'command' },
];

export class Pager implements Mode {
  private readonly scroll = new Scroll();
  /** The rows of a chain, one of which is under the cursor. */
  private readonly choices: OutputBlock[];
  private chosen = 0;
  private hasCursorMoved = false;

  constructor(
    private readonly title: string,
    private readonly blocks: readonly OutputBlock[],
    private readonly run: (command: string) => void,
  ) {
    this.choices = blocks.filter(({ command }) => command !== undefined);
  }

  key({ name, at }: Key): KeyOutcome {
    const rows = CURSOR_KEYS[name];
    if (rows && this.choices[this.chosen + rows]) {
      this.chosen += rows;
      this.hasCursorMoved = true;
      return 'stay';
    }
    if ((this.scroll.overflows || this.choices.length > 0) && scrollByKey(this.scroll, name)) return 'stay';
    // The pane that a click would reach may be hidden under the pager.
    if (at) return name === 'click' ? 'leave' : 'stay';
    const command = this.choices[this.chosen]?.command;
    if (name === 'enter' && command) this.run(command);
    // In output that scrolls, q closes the pager as in less. Otherwise it quits the debugger as usual.
    return name === 'escape' || name === 'enter' || (name === 'q' && this.scroll.overflows) ? 'leave' : 'pass';
  }

  draw(size: Size): Overlay {
    const room = insideFrame(size);
    const all = this.blocks.flatMap((block) =>
      block.lines
        .flatMap((spans) => wrapLine(spans, room.width))
        .map((line) => ({ line, selected: block === this.choices[this.chosen] })),
    );
    const height = Math.min(all.length, room.height);
    if (this.hasCursorMoved) {
      const [first, last] = [all.findIndex(isSelected), all.findLastIndex(isSelected)];
      this.scroll.from = clamp(this.scroll.from, last + 1 - height, first);
      this.hasCursorMoved = false;
    }
    const rows = this.scroll.show(all, height);
    const content = { rows, extent: this.scroll };
    const tabs = keyCaption('Esc', 'close');
    return {
      popup: { width: size.width, height: rows.length + 2, title: this.title, focused: true, content, tabs },
      hints: this.choices.length > 0 ? CHAIN_HINTS : this.scroll.overflows ? SCROLL_HINTS : undefined,
    };
  }
}

const isSelected = ({ selected }: { selected: boolean }): boolean => selected;
