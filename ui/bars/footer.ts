// The bottom line: as many key hints as fit.
import { type Hint, hintLine } from '../bindings.js';
import { join, type Line, line, lineWidth } from '../text/line.js';

const GAP = '  ';

/** `groups` are drawn in order. The room is dealt out by rounds, in which each takes `turn` of its hints from the front. */
export function footerLine(groups: readonly { hints: readonly Hint[]; turn: number }[], width: number): Line {
  const waiting = groups.map(({ hints }) => hints.filter(({ hint }) => hint).map(hintLine));
  const shown = groups.map((): Line[] => []);
  let room = width - 1 + GAP.length;
  while (waiting.some((lines) => lines.length > 0)) {
    // The last group is the way to the help and the way out, so it is served first.
    for (const index of [...groups.keys()].reverse()) {
      for (const next of waiting[index].splice(0, groups[index].turn)) {
        if (lineWidth(next) + GAP.length > room) continue;
        room -= lineWidth(next) + GAP.length;
        shown[index].push(next);
      }
    }
  }
  return line(' ', join(shown.flat(), GAP));
}
