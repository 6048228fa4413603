// The indirection tree as boxes and arrows, from the inode on the left to the data on the right. It is made from the
// outline's rows in three steps: nodes.ts chooses what to show, arrange.ts places it, and paint.ts draws it.
import type { TreeCall, TreeRow, TreeView } from '../../../src/probes/tree-view.js';
import type { Size } from '../../terminal/terminal.js';
import { line, lineWidth, type StyledLine, span, spread } from '../../text/line.js';
import { type PaneRow, plainRows, type Viewport } from '../pane.js';
import { gauge, noteLines } from '../tree-heading.js';
import { type Arrangement, arrange, type Column, minimumWidth } from './arrange.js';
import { chooseNodes, type Detail, type Diagram, type Marked } from './nodes.js';
import { paint } from './paint.js';
import type { BoxStyle } from './text.js';

// The first of these widths that fits is used, with the first of the levels of detail that fits the height.
const WIDTHS = [
  { padding: 1, isWide: true, hasValues: true },
  { padding: 1, isWide: false, hasValues: true },
  { padding: 0, isWide: false, hasValues: true },
  { padding: 0, isWide: false, hasValues: false },
];
const LEVELS: (Omit<Detail, 'allArrows'> & Pick<BoxStyle, 'captions'>)[] = [
  { context: 1, sideTables: true, captions: 'ranges' },
  { context: 1, sideTables: true, captions: 'states' },
  { context: 0, sideTables: true, captions: 'ranges' },
  { context: 0, sideTables: true, captions: 'states' },
  { context: 1, sideTables: false, captions: 'states' },
  { context: 0, sideTables: false, captions: 'states' },
  { context: -1, sideTables: false, captions: 'changes' },
];
/** A missing arrow puzzles more than a missing slot, so arrows are the last to go. */
const DETAILS = [true, false].flatMap((allArrows) => LEVELS.map((level) => ({ ...level, allArrows })));

/** From this height on, titles and marks stand outside the boxes. */
const TEXT_OUTSIDE_HEIGHT = 13;
/** From these heights on, the gauge has a line of its own, and then a blank one under it. */
const GAUGE_HEIGHTS = [16, 20];

/** The width of the narrowest diagram of a tree. Half of a screen may be too little for three layers or more. */
export function narrowestDiagram(tree: TreeView): number {
  return minimumWidth(tree, { ...WIDTHS[WIDTHS.length - 1], captions: 'states', hasTextOutside: false });
}

/** The pane's rows, or undefined if the diagram does not fit. `pointed` and `selected` are indices of the tree's rows. */
export function treeDiagram(
  tree: TreeView,
  size: Size & Pick<Viewport, 'lesson'>,
  pointed: number[],
  selected?: number,
): PaneRow[] | undefined {
  if (tree.rows.length === 0) return undefined;
  // An open run is not drawn, so its first block stands for it.
  const drawnRow = (index: number): TreeRow =>
    tree.rows[tree.rows[index].run && tree.rows[index].open ? index + 1 : index];
  const marked = {
    // The old root is drawn once, even while two slots point to it.
    pointed: new Set(
      pointed.map(drawnRow).flatMap((row) => (row.isOldRoot ? tree.rows.filter(({ isOldRoot }) => isOldRoot) : row)),
    ),
    selected: selected === undefined ? undefined : drawnRow(selected),
  };

  const faults = tree.rows.flatMap(({ kind, block, marks }) =>
    kind === 'bad' ? `Block ${block} is ${marks[0]}.` : [],
  );
  const notes = noteLines([...new Set(faults), ...tree.notes], size.width);
  const gaugeRows = GAUGE_HEIGHTS.filter((height) => size.height >= height).length;
  const room = { width: size.width, height: size.height - gaugeRows - 1 - notes.length };
  // During a lesson's question the logical blocks of a table would often give the answer away.
  const details = DETAILS.filter(({ captions }) => captions !== 'ranges' || size.lesson?.waitsFor !== 'answer');
  const found = firstArrangement(tree, marked, details, size.height >= TEXT_OUTSIDE_HEIGHT, room);
  if (!found) return undefined;

  const body = paint(found.arrangement, tree, found.style, marked, size.width);
  const digits = tree.call ? digitsLine(tree.call, tree.shape === 'linked list' ? [] : found.arrangement.columns) : [];
  const fill = gauge(tree.fill);
  const oneLine = tree.call ? spread(digits, fill, size.width) : fill;
  const head = gaugeRows > 0 ? [...[fill, []].slice(0, gaugeRows), digits] : [oneLine];
  return [...plainRows(head), ...body, ...plainRows(body.length < room.height ? [[], ...notes] : notes)];
}

function firstArrangement(
  tree: TreeView,
  marked: Marked,
  details: typeof DETAILS,
  hasTextOutside: boolean,
  room: Size,
): { arrangement: Arrangement; style: BoxStyle } | undefined {
  const diagrams: Record<string, Diagram> = {};
  for (const width of WIDTHS) {
    if (minimumWidth(tree, { ...width, captions: 'states', hasTextOutside }) > room.width) continue;
    for (const { captions, ...detail } of details) {
      const key = JSON.stringify(detail);
      diagrams[key] ??= chooseNodes(tree, detail, marked);
      const style = { ...width, captions, hasTextOutside };
      const arrangement = arrange(diagrams[key], tree, style, room);
      // Neighbouring slots are not worth a bundle of bent arrows.
      const isCrowded = detail.allArrows && detail.context > 0 && arrangement?.arrows.some(({ lane }) => lane > 0);
      if (arrangement && !isCrowded) return { arrangement, style };
    }
  }
  return hasTextOutside ? firstArrangement(tree, marked, details, false, room) : undefined;
}

/** The call's sum, with each term over the table whose slot it picks. A term is lit once bmap has read that table. */
function digitsLine({ text, indices, reached, result }: TreeCall, columns: readonly Column[]): StyledLine {
  const [asked, sum] = text.split(' = ');
  const terms = sum?.split(' + ') ?? [];
  let spans = line(span(asked, 'strong'));
  const append = (column: number, part: StyledLine): void => {
    spans = line(spans, ' '.repeat(Math.max(1, (columns[column]?.x ?? 0) - 1 - lineWidth(spans))), part);
  };
  for (const [position, term] of terms.entries()) {
    const layer = indices.length - (terms.length - 1 - position);
    append(
      layer,
      line(span(position === 0 ? '= ' : '+ ', 'faint'), span(term, layer <= reached ? 'current' : 'faint')),
    );
  }
  if (result !== undefined) append(indices.length + 1, line(span('→ ', 'faint'), span(String(result), 'strong')));
  return spans;
}
