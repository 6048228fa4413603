// The commands given so far, and what they printed. In a lesson, what its step printed.
import type { ViewRequest } from '../../src/session/view-types.js';
import { Scroll } from '../scroll.js';
import { expandTabs, line } from '../text/line.js';
import type { Transcript } from '../transcript.js';
import { Pane, type PaneContent, type PaneControls, placeholder, type Viewport } from './pane.js';
import { pointedIndices, pointersInto, textRows } from './pointers.js';

export class OutputPane extends Pane<'status'> {
  readonly title = 'Output';
  readonly viewName = 'status';
  readonly scroll = new Scroll('end');

  constructor(
    controls: PaneControls,
    private readonly transcript: Transcript,
  ) {
    super(controls);
  }

  override request(): ViewRequest {
    return {};
  }

  protected draw(_status: unknown, viewport: Viewport): PaneContent {
    if (!viewport.focused) this.scroll.reset();
    const printed = viewport.lesson?.output.map((text) => line(expandTabs(text))) ?? [];
    const lines = printed.length > 0 ? printed : this.transcript.lines;
    const rows = textRows(lines, pointersInto('output', viewport), viewport.width);
    if (rows.length === 0)
      return placeholder('Press : to type a command. What it prints is kept here.', viewport.width);
    return { rows: this.scroll.show(rows, viewport.height, pointedIndices(rows)), extent: this.scroll };
  }
}
