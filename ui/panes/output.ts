// The commands given so far, and what they printed. In a lesson, what its step printed.
import type { ViewRequest, Views } from '../../src/session/view-types.js';
import { Scroll } from '../scroll.js';
import { expandTabs, line } from '../text/line.js';
import type { Transcript } from '../transcript.js';
import { type Content, type Pane, pointedIndices, pointersInto, remark, textRows, type Viewport } from './pane.js';

export class OutputPane implements Pane {
  readonly title = 'Output';
  readonly scroll = new Scroll('end');
  readonly bindings = [];

  constructor(private readonly transcript: Transcript) {}

  request(): ViewRequest {
    return {};
  }

  draw(_views: Views, viewport: Viewport): Content {
    if (!viewport.focused) this.scroll.reset();
    const printed = viewport.lesson?.output.map((text) => line(expandTabs(text))) ?? [];
    const lines = printed.length > 0 ? printed : this.transcript.lines;
    const rows = textRows(lines, pointersInto('output', viewport), viewport.width);
    if (rows.length === 0) return remark('Press : to type a command. What it prints is kept here.', viewport);
    return { rows: this.scroll.show(rows, viewport.height, pointedIndices(rows)), extent: this.scroll };
  }
}
