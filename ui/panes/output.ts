// The commands given so far, and what they printed.
import type { ViewRequest, Views } from '../../src/session/view-types.js';
import { Scroll } from '../scroll.js';
import { wrap } from '../text/line.js';
import type { Transcript } from '../transcript.js';
import { type Content, type Pane, plainRows, remark, type Viewport } from './pane.js';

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
    const lines = this.transcript.lines.flatMap((spans) => wrap(spans, viewport.width));
    if (lines.length === 0) return remark('Press : to type a command. What it prints is kept here.', viewport);
    return { rows: plainRows(this.scroll.show(lines, viewport.height)), extent: this.scroll };
  }
}
