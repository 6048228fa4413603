// Where the panes go, for each size of terminal. A layout is a tree of rows and columns. Each leaf is a tab group:
// a frame that shows one of several panes.
import type { Size } from './terminal/terminal.js';

/** The panes that each digit stands for. Pressing it again brings the next of them. */
export const NUMBERED_PANES = [
  ['1', ['source', 'assembly']],
  ['2', ['tree']],
  ['3', ['stack']],
  ['4', ['registers']],
  ['5', ['memory']],
  ['6', ['queue']],
  ['7', ['console']],
  ['8', ['profile']],
  ['9', ['cache', 'log', 'processes']],
  ['0', ['output', 'breakpoints', 'events']],
] as const;

export type PaneId = (typeof NUMBERED_PANES)[number][1][number];

export const ALL_PANES: readonly PaneId[] = NUMBERED_PANES.flatMap(([, panes]) => panes);

export function digitOf(pane: PaneId): string {
  return NUMBERED_PANES.find(([, panes]) => panes.some((id) => id === pane))?.[0] ?? '';
}

export type PaneLayout =
  | { readonly panes: readonly PaneId[] }
  | { readonly direction: 'row' | 'column'; readonly parts: readonly (readonly [share: number, layout: PaneLayout])[] };

export const tabGroup = (...panes: PaneId[]): PaneLayout => ({ panes });
export const row = (...parts: [number, PaneLayout][]): PaneLayout => ({ direction: 'row', parts });
export const column = (...parts: [number, PaneLayout][]): PaneLayout => ({ direction: 'column', parts });

const CODE: PaneId[] = ['source', 'assembly', 'profile'];
const CPU: PaneId[] = ['stack', 'registers', 'memory'];
const KERNEL: PaneId[] = ['cache', 'log', 'processes'];
const DEBUGGER: PaneId[] = ['output', 'breakpoints', 'events'];

export interface Layouts {
  readonly stepping: PaneLayout;
  /** While the profile is in front. It takes the room of the panes that mean little while the guest runs. */
  readonly profiling: PaneLayout;
  /** While keys go to the guest. */
  readonly typing: PaneLayout;
}

/** At the first width no line of the built-in bmap is cut. Only a deep tree takes the code's column below it. */
const USUAL_CODE_WIDTH = 64;
const MIN_CODE_WIDTH = 48;

function besideTree({ width, height }: Size, treeWidth: number): Layouts {
  const usual = Math.max(USUAL_CODE_WIDTH, Math.round(0.47 * width));
  const leftOver = insideFrame({ width, height }).width - treeWidth;
  const left = leftOver >= MIN_CODE_WIDTH ? Math.min(usual, leftOver) : usual;
  const beside = (code: PaneLayout, side: PaneLayout): PaneLayout => row([left, code], [width - left, side]);
  const { code, side } = height >= 31 ? WIDE : MEDIUM;
  return {
    stepping: beside(code, side),
    profiling: beside(tabGroup(...CODE), side),
    typing: beside(tabGroup('console'), column([21, tabGroup('tree')], [16, tabGroup('queue')])),
  };
}

const WIDE = {
  code: column(
    [18, tabGroup(...CODE)],
    [12, row([1, tabGroup('stack')], [1, tabGroup('registers')])],
    [7, tabGroup('memory')],
  ),
  side: column([22, tabGroup('tree')], [8, tabGroup('queue', ...KERNEL)], [7, tabGroup('console', ...DEBUGGER)]),
};

const MEDIUM = {
  code: column([3, tabGroup(...CODE)], [2, tabGroup(...CPU)]),
  side: column([2, tabGroup('tree')], [1, tabGroup('console', 'queue', ...KERNEL, ...DEBUGGER)]),
};

const CONSOLE_OVER_TREE = column([3, tabGroup('console')], [2, tabGroup('tree')]);

const TALL: Layouts = {
  typing: CONSOLE_OVER_TREE,
  stepping: column(
    [4, tabGroup(...CODE)],
    [4, tabGroup('tree')],
    [3, tabGroup(...CPU, 'queue', 'console', ...KERNEL, ...DEBUGGER)],
  ),
  profiling: column(
    [5, tabGroup(...CODE)],
    [4, tabGroup('tree')],
    [2, tabGroup('console', 'queue', ...KERNEL, ...DEBUGGER)],
  ),
};

const SMALL: Layouts = {
  typing: CONSOLE_OVER_TREE,
  stepping: column([10, tabGroup(...CODE)], [11, tabGroup('tree', ...CPU, 'queue', 'console', ...KERNEL, ...DEBUGGER)]),
  profiling: column(
    [11, tabGroup(...CODE)],
    [10, row([5, tabGroup('tree', 'queue', ...KERNEL, ...DEBUGGER)], [3, tabGroup('console')])],
  ),
};

/** `size` is the room for the panes alone. Beside the code, the tree gets `treeWidth` if it can. */
export function layoutsFor(size: Size, treeWidth = 0): Layouts {
  if (size.width >= 120) return besideTree(size, treeWidth);
  return size.height >= 33 ? TALL : SMALL;
}

/** A layout with its sizes worked out, and a `T` for each tab group. */
export type SizedLayout<T> = Size &
  ({ readonly leaf: T } | { readonly direction: 'row' | 'column'; readonly parts: readonly SizedLayout<T>[] });

/** For a tab group that has nothing to show, the rows that its frame needs to say so at this width. */
type RowsIfEmpty = (panes: readonly PaneId[], width: number) => number | undefined;

/** What is left to an empty pane that stands beside others. */
const EMPTY_WIDTH = 28;

/** The height that a layout needs if all its panes are empty. */
function emptyHeight(layout: PaneLayout, width: number, rowsIfEmpty: RowsIfEmpty): number | undefined {
  if ('panes' in layout) return rowsIfEmpty(layout.panes, width);
  const isRow = layout.direction === 'row';
  const partWidth = isRow ? Math.floor(width / layout.parts.length) : width;
  const heights = layout.parts.flatMap(([, part]) => emptyHeight(part, partWidth, rowsIfEmpty) ?? []);
  if (heights.length < layout.parts.length) return undefined;
  return isRow ? Math.max(...heights) : heights.reduce((sum, height) => sum + height);
}

/** The parts get their shares of the room. An empty part gets only what it needs, unless its neighbours are empty too. */
export function computeLayout<T>(
  layout: PaneLayout,
  size: Size,
  fill: (panes: readonly PaneId[], size: Size) => T,
  rowsIfEmpty: RowsIfEmpty = () => undefined,
): SizedLayout<T> {
  if ('panes' in layout) return { ...size, leaf: fill(layout.panes, size) };
  const axis = layout.direction === 'row' ? 'width' : 'height';
  const allShares = layout.parts.reduce((sum, [share]) => sum + share, 0);
  const needs = layout.parts.map(([share, part]) => {
    const height = emptyHeight(part, size.width, rowsIfEmpty);
    return height && Math.min(axis === 'width' ? EMPTY_WIDTH : height, Math.round((size[axis] * share) / allShares));
  });
  const fixed = needs.includes(undefined) ? needs : [];
  let room = fixed.reduce((left: number, cells = 0) => left - cells, size[axis]);
  let shares = layout.parts.reduce((sum, [share], index) => sum + (fixed[index] ? 0 : share), 0);
  const parts = layout.parts.map(([share, part], index) => {
    const cells = fixed[index] ?? Math.round((room * share) / shares);
    if (!fixed[index]) [room, shares] = [room - cells, shares - share];
    return computeLayout(part, { ...size, [axis]: cells }, fill, rowsIfEmpty);
  });
  return { ...size, direction: layout.direction, parts };
}

export function tabGroupsOf(layout: PaneLayout): (readonly PaneId[])[] {
  return 'panes' in layout ? [layout.panes] : layout.parts.flatMap(([, part]) => tabGroupsOf(part));
}

/** What a frame takes from a pane's room: the border, and a blank inside it to the left and right. */
export function insideFrame({ width, height }: Size): Size {
  return { width: width - 4, height: height - 2 };
}
