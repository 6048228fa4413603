// What the guest has printed.
import type { ConsoleView, ViewRequest, Views } from '../../src/session/view-types.js';
import type { Binding } from '../bindings.js';
import { Scroll } from '../scroll.js';
import { expandTabs, type Line, line, span, wrap } from '../text/line.js';
import { absent, type Content, type Controls, isAvailable, type Pane, plainRows, type Viewport } from './pane.js';

/** How far back the pane can be scrolled. */
const HISTORY_LINES = 2000;

export class ConsolePane implements Pane {
  readonly title = 'Console';
  readonly scroll = new Scroll('end');
  readonly bindings: Binding[];
  private wrapped?: { view: ConsoleView; width: number; lines: Line[] };

  constructor(controls: Controls) {
    this.bindings = [{ keys: ['enter'], help: 'Type to the guest.', run: () => controls.typeToGuest() }];
  }

  request({ focused, typing, height }: Viewport): ViewRequest {
    return { console: { rows: focused && !typing ? HISTORY_LINES : height } };
  }

  draw({ console: view }: Views, viewport: Viewport): Content {
    if (!isAvailable(view)) return absent(view, viewport);
    const { focused, typing } = viewport;
    // One cell is kept for the cursor.
    const width = viewport.width - 1;
    if (this.wrapped?.view !== view || this.wrapped.width !== width) {
      this.wrapped = { view, width, lines: view.lines.flatMap((text) => wrap(line(expandTabs(text)), width)) };
    }
    const browsing = focused && !typing;
    if (!browsing) this.scroll.reset();
    const { lines } = this.wrapped;
    const withCursor = typing ? [...lines.slice(0, -1), line(lines.at(-1), span(' ', 'badge'))] : lines;
    return {
      subtitle: line(typing && span('typing', 'current')),
      rows: plainRows(this.scroll.show(withCursor, viewport.height)),
      extent: browsing ? this.scroll : undefined,
    };
  }
}
