// What the guest has printed.
import type { ConsoleView, ViewRequest, Views } from '../../src/session/view-types.js';
import type { Binding } from '../bindings.js';
import { Scroll } from '../scroll.js';
import { expandTabs, line, span } from '../text/line.js';
import {
  absent,
  type Content,
  type Controls,
  isAvailable,
  type Pane,
  pointedIndices,
  pointersInto,
  type Row,
  textRows,
  type Viewport,
} from './pane.js';

/** How far back the pane can be scrolled. */
const HISTORY_LINES = 2000;

export class ConsolePane implements Pane {
  readonly title = 'Console';
  readonly scroll = new Scroll('end');
  readonly bindings: Binding[];
  private wrapped?: { view: ConsoleView; width: number; lesson: unknown; rows: Row[] };

  constructor(controls: Controls) {
    this.bindings = [{ keys: ['enter'], help: 'Type to the guest.', run: () => controls.typeToGuest() }];
  }

  request({ focused, typing, height, lesson }: Viewport): ViewRequest {
    return { console: { rows: (focused || lesson) && !typing ? HISTORY_LINES : height } };
  }

  draw({ console: view }: Views, viewport: Viewport): Content {
    if (!isAvailable(view)) return absent(view, viewport);
    const { focused, typing, lesson } = viewport;
    // One cell is kept for the cursor.
    const width = viewport.width - 1;
    if (this.wrapped?.view !== view || this.wrapped.width !== width || this.wrapped.lesson !== lesson) {
      const lines = view.lines.map((text) => line(expandTabs(text)));
      this.wrapped = { view, width, lesson, rows: textRows(lines, pointersInto('console', viewport), width) };
    }
    const browsing = focused && !typing;
    if (!browsing) this.scroll.reset();
    const { rows } = this.wrapped;
    const withCursor = typing ? [...rows.slice(0, -1), { line: line(rows.at(-1)?.line, span(' ', 'badge')) }] : rows;
    return {
      subtitle: line(typing && span('typing', 'current')),
      rows: this.scroll.show(withCursor, viewport.height, typing ? [] : pointedIndices(rows)),
      extent: browsing ? this.scroll : undefined,
    };
  }
}
