// Shares the screen between a step's text and its panes. The text gets all the rows that it needs, and the panes divide
// the rest by what they have to show.
import type { LessonView } from '../../src/lesson/view-types.js';
import type { Views } from '../../src/session/view-types.js';
import { ALL_PANES, column, insideFrame, type PaneId, type PaneLayout, row, tabGroup } from '../layout.js';
import { isAvailable } from '../panes/pane.js';
import { findPointed } from '../panes/pointers.js';
import { treeDiagram } from '../panes/tree-diagram/index.js';
import type { Size } from '../terminal/terminal.js';
import type { StyledLine } from '../text/line.js';

const BORDER_ROWS = 2;
const MIN_PANE_ROWS = 3 + BORDER_ROWS;
/** A pane after the first two is shown only if it can have this many rows. */
const EXTRA_PANE_ROWS = 8;
/** With fewer rows than this, a line of source has too little around it to be understood. */
const SOURCE_ROWS = 6;
/** From this width on, the text has a column of its own. */
const TWO_COLUMN_WIDTH = 120;
const MAX_TEXT_WIDTH = 60;
const MIN_PANE_WIDTH = 78;
/** In its own column the text gets at least this, so that the panes under it do not move from step to step. */
const MIN_TEXT_ROWS = 18;
/** These can fill any height, so they get the rows that are left over. */
const STRETCHING: readonly PaneId[] = ['source', 'assembly', 'profile', 'memory', 'cache', 'stack'];

/** The rows that a pane needs for what matters now. `isTight` leaves out its context, and the tree's are the outline's. */
function rowsWanted(pane: PaneId, views: Views, { pointers, output }: LessonView, isTight = false): number {
  const { source, tree, queue, log, processes, stack, console } = views;
  const marks = pointers.filter((pointer) => pointer.pane === pane).length;
  // These scroll to a single mark.
  if (isTight && (pane === 'stack' || pane === 'cache') && marks <= 1) return 0;
  if (pane === 'source' && isAvailable(source)) {
    const pointedAt = pointers.flatMap((pointer) => (pointer.pane === 'source' ? pointer.line : []));
    const extent = (lines: number[]): number => Math.max(...lines) - Math.min(...lines) + 1;
    const withCurrent = extent([...pointedAt, source.line ?? pointedAt[0] ?? 1]);
    return Math.max(isTight ? 0 : SOURCE_ROWS, withCurrent <= 8 ? withCurrent : extent(pointedAt));
  }
  if (pane === 'tree' && isAvailable(tree)) return 1 + tree.notes.length + tree.rows.length;
  if (pane === 'queue' && isAvailable(queue)) return 1 + Math.max(queue.requests.length, 4);
  if (pane === 'log' && isAvailable(log)) return 2 + log.entries.length;
  if (pane === 'processes' && isAvailable(processes)) return 1 + processes.processes.length;
  if (pane === 'stack' && isAvailable(stack)) return 2 + stack.variables.length;
  if (pane === 'console' && isTight && marks === 0) return 0;
  if (pane === 'console' && isAvailable(console)) return Math.min(8, console.lines.length);
  if (pane === 'output') return output.length;
  return pane === 'profile' ? 10 : pane === 'cache' ? 6 : 4;
}

function heightWanted(pane: PaneId, views: Views, lesson: LessonView, isTight = false): number {
  return Math.max(MIN_PANE_ROWS, rowsWanted(pane, views, lesson, isTight) + BORDER_ROWS);
}

/** Heights that add up to `height`. Each row in turn goes to the shortest pane of the first group that has any. */
function shareRows(panes: readonly PaneId[], height: number, views: Views, lesson: LessonView): number[] {
  const [least, wanted] = [true, false].map((isTight) =>
    panes.map((pane) => heightWanted(pane, views, lesson, isTight)),
  );
  const heights = panes.map(() => BORDER_ROWS);
  const all = [...panes.keys()];
  const stretching = all.filter((index) => STRETCHING.includes(panes[index]));
  const evenShare = (index: number): number => Math.floor(height / panes.length) - (stretching.includes(index) ? 0 : 1);
  for (let left = height - BORDER_ROWS * panes.length; left > 0; left--) {
    const belowLeast = all.filter((index) => heights[index] < least[index]);
    const belowWanted = all.filter((index) => heights[index] < wanted[index]);
    const shortSource = belowWanted.filter((index) => panes[index] === 'source');
    // With room to spare the shares are even, so that a growing tree does not move the border.
    const belowEven = all.filter((index) => heights[index] < evenShare(index));
    const group =
      [belowLeast, shortSource, belowWanted, belowEven, stretching].find((indices) => indices.length > 0) ?? all;
    heights[group.reduce((shortest, index) => (heights[index] < heights[shortest] ? index : shortest))]++;
  }
  return heights;
}

/** Gives the tree the fewest rows of the other panes that let it draw boxes. If they cannot spare enough, it gets none. */
function makeRoomForBoxes(
  panes: readonly PaneId[],
  shares: number[],
  width: number,
  views: Views,
  lesson: LessonView,
): number[] {
  const { tree } = views;
  const treeIndex = panes.indexOf('tree');
  if (treeIndex < 0 || !isAvailable(tree)) return shares;
  const pointed = findPointed('tree', { lesson }, tree.rows, ({ rowId }, { id }) => rowId === id);
  const least = panes.map((pane) => heightWanted(pane, views, lesson, true));
  const heights = [...shares];
  while (!treeDiagram(tree, { ...insideFrame({ width, height: heights[treeIndex] }), lesson }, pointed)) {
    const giver = heights.findIndex((height, index) => index !== treeIndex && height > least[index]);
    if (giver < 0) return shares;
    heights[giver]--;
    heights[treeIndex]++;
  }
  return heights;
}

/** The tab group without panes is the text's. `spaced` says whether there is room for blank rows between paragraphs. */
type StepLayout = { readonly layout: PaneLayout; readonly spaced: boolean };

/** `panes` are in order of importance. Any other pane can be brought up in the place of the last that is shown. */
export function lessonLayout(
  view: LessonView,
  textLines: (width: number, spaced: boolean) => StyledLine[],
  panes: readonly PaneId[],
  views: Views,
  size: Size,
): StepLayout {
  const textHeight = (frame: Size, spaced: boolean): number =>
    textLines(insideFrame(frame).width, spaced).length + BORDER_ROWS;
  if (panes.length === 0) return { layout: tabGroup(), spaced: textHeight(size, true) <= size.height };
  const main = panes.slice(0, 2);
  const extrasIn = (rows: number): PaneId[] => panes.slice(2, 2 + Math.max(0, Math.floor(rows / EXTRA_PANE_ROWS)));

  /** The parts of a column that holds `these`. `shown` has the panes of both columns. */
  function stack(these: readonly PaneId[], { width, height }: Size, shown: readonly PaneId[]): [number, PaneLayout][] {
    const ordered = ALL_PANES.filter((pane) => these.includes(pane));
    const hidden = ALL_PANES.filter((pane) => !shown.includes(pane));
    const heights = makeRoomForBoxes(ordered, shareRows(ordered, height, views, view), width, views, view);
    return ordered.map((pane, index) => [
      heights[index],
      pane === shown.at(-1) ? tabGroup(pane, ...hidden) : tabGroup(pane),
    ]);
  }

  function textBesidePanes(): StepLayout {
    const width = Math.min(MAX_TEXT_WIDTH, size.width - MIN_PANE_WIDTH);
    const spaced = textHeight({ ...size, width }, true) <= size.height;
    const text = Math.max(MIN_TEXT_ROWS, textHeight({ ...size, width }, spaced));
    const extras = extrasIn(size.height - text);
    const shown = [...main, ...extras];
    const underText = { width, height: size.height - text };
    const left = extras.length > 0 ? column([text, tabGroup()], ...stack(extras, underText, shown)) : tabGroup();
    const right = column(...stack(main, { ...size, width: size.width - width }, shown));
    return { layout: row([width, left], [size.width - width, right]), spaced };
  }

  function textAbovePanes(): StepLayout {
    const spaced = textHeight(size, true) + 12 * main.length <= size.height;
    const maxText = Math.max(MIN_PANE_ROWS, size.height - MIN_PANE_ROWS * main.length);
    const text = Math.min(maxText, textHeight(size, spaced));
    const shown = [...main, ...extrasIn(size.height - text - 10 * main.length)];
    const underText = { ...size, height: size.height - text };
    return { layout: column([text, tabGroup()], ...stack(shown, underText, shown)), spaced };
  }

  return size.width >= TWO_COLUMN_WIDTH ? textBesidePanes() : textAbovePanes();
}
