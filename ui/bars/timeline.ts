// The line under the panes: the current time among the expansions and commits, and the one-key breakpoints.
import { COMMAND_KEYS } from '../../src/session/command-table.js';
import type { TimelineView, Views } from '../../src/session/view-types.js';
import { breakpointMark } from '../panes/marks.js';
import { isAvailable } from '../panes/pane.js';
import { clickable, join, line, lineWidth, type StyledLine, type StyledSpan, span, spread } from '../text/line.js';

/** In rising order of importance: where several fall on one cell, the last is drawn. */
export const EVENT_MARKS = {
  commit: span('┴', 'border'),
  expansion: span('◆', 'table'),
  mark: span('◇', 'keyword'),
  crash: span('×', 'error'),
  present: span('●', 'current'),
};

const TOGGLES = COMMAND_KEYS.filter((command) => command.line.startsWith('toggle '));

/** A gap between two events is drawn at most this many times as long as the median gap. */
const LONGEST_GAP = 12;

/** The straight lines through the points (`from[i]`, `to[i]`), as a function. `from` is in rising order. */
function interpolate(from: readonly number[], to: readonly number[], value: number): number {
  const index = Math.max(
    0,
    from.findLastIndex((start) => start <= value),
  );
  if (index === from.length - 1) return to[index];
  return to[index] + ((value - from[index]) / (from[index + 1] - from[index])) * (to[index + 1] - to[index]);
}

/** The times of the events, and their positions on the track. Waiting at the prompt would squeeze all else into one cell. */
function scale({ furthestClock, events }: TimelineView, width: number): { times: number[]; positions: number[] } {
  const times = [...new Set([0, ...events.map(({ clock }) => clock), furthestClock])].sort((a, b) => a - b);
  const gaps = times.slice(1).map((time, index) => time - times[index]);
  const longest = LONGEST_GAP * (gaps.toSorted((a, b) => a - b)[(gaps.length - 1) >> 1] ?? 1);
  const starts = [0];
  for (const [index, gap] of gaps.entries()) starts.push(starts[index] + Math.min(gap, longest));
  return { times, positions: starts.map((start) => (gaps.length > 0 ? start / starts[gaps.length] : 1) * (width - 1)) };
}

/** A click on a mark goes to its event, and one between the marks to the time that the cell stands for. */
function track(timeline: TimelineView, width: number): StyledLine {
  const { clock, events } = timeline;
  const { times, positions } = scale(timeline, width);
  const cellOf = (time: number): number => Math.round(interpolate(times, positions, time));
  const at = (mark: StyledSpan, time: number): StyledSpan => ({
    ...mark,
    onClick: { command: `goto ${Math.round(time)}` },
  });
  const now = cellOf(clock);
  const cells = Array.from({ length: width }, (_, index) =>
    at(span(index < now ? '─' : '·', 'border'), interpolate(positions, times, index)),
  );
  const moments = [...events, { kind: 'present', clock }];
  for (const [kind, mark] of Object.entries(EVENT_MARKS)) {
    for (const moment of moments) if (moment.kind === kind) cells[cellOf(moment.clock)] = at(mark, moment.clock);
  }
  return cells;
}

export function timelineLine({ status, timeline }: Views, width: number): StyledLine {
  const toggles = TOGGLES.map(({ key, hint }) => {
    const isOn = status.breakFunctions.includes(hint);
    return clickable(line(span(key, 'key'), ' ', isOn ? breakpointMark(true) : span('○', 'faint'), ` ${hint}`), {
      key,
    });
  });
  const right = status.isProgram ? [] : line(width >= 100 && span('break on  ', 'faint'), join(toggles, '  '), ' ');
  const left = isAvailable(timeline) && line(span(' time ', 'faint'), track(timeline, width - lineWidth(right) - 9));
  return spread(line(left), right, width);
}
