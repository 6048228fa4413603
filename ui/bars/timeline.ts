// The line under the panes: the present among the expansions and commits, and the one-key breakpoints.
import { COMMAND_KEYS } from '../../src/session/command-table.js';
import type { TimelineView, Views } from '../../src/session/view-types.js';
import { breakpointMark } from '../panes/marks.js';
import { isAvailable } from '../panes/pane.js';
import { join, type Line, line, lineWidth, type Span, span, spread } from '../text/line.js';

/** In rising order of importance: where several fall on one cell, the last is drawn. */
export const EVENT_MARKS = {
  commit: span('┴', 'border'),
  expansion: span('◆', 'table'),
  mark: span('◇', 'keyword'),
  crash: span('×', 'error'),
  present: span('●', 'current'),
};

const TOGGLES = COMMAND_KEYS.filter((command) => command.line.startsWith('toggle '));

function track({ clock, furthestClock, events }: TimelineView, width: number): Line {
  const cellOf = (time: number): number => Math.round(Math.min(1, time / (furthestClock || 1)) * (width - 1));
  const now = cellOf(clock);
  const cells = Array.from({ length: width }, (_, index): Span => span(index < now ? '─' : '·', 'border'));
  const moments = [...events, { kind: 'present', clock }];
  for (const [kind, mark] of Object.entries(EVENT_MARKS)) {
    for (const moment of moments) if (moment.kind === kind) cells[cellOf(moment.clock)] = mark;
  }
  return cells;
}

export function timelineLine({ status, timeline }: Views, width: number): Line {
  const toggles = TOGGLES.map(({ key, hint }) => {
    const isOn = status.breakFunctions.includes(hint);
    return line(span(key, 'key'), ' ', isOn ? breakpointMark(true) : span('○', 'faint'), ` ${hint}`);
  });
  const right = line(width >= 100 && span('break on  ', 'faint'), join(toggles, '  '), ' ');
  const left = isAvailable(timeline) && line(span(' time ', 'faint'), track(timeline, width - lineWidth(right) - 9));
  return spread(line(left), right, width);
}
