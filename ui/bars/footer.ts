// The bottom line: as many key hints as fit.
import { type Hint, hintLine } from '../bindings.js';
import { join, type Line, line, lineWidth } from '../text/line.js';

const GAP = '  ';

export interface HintGroup {
  /** The most wanted first. */
  readonly hints: readonly Hint[];
  /** The room is dealt out in rounds. This is how many hints the group may add in each. */
  readonly turn: number;
}

export function footerLine(groups: readonly HintGroup[], width: number): Line {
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
