// The shape of the panes that are one table with a heading and a cursor.
import type { Cursor } from '../scroll.js';
import { alignColumns } from '../text/columns.js';
import { type LinePart, span } from '../text/line.js';
import type { PaneContent, Viewport } from './pane.js';

interface Table<T> {
  readonly headings: readonly string[];
  /** As for `alignColumns`. */
  readonly alignments?: string;
  readonly items: readonly T[];
  cells(item: T): LinePart[];
  /** The row to keep visible until the user moves the cursor. */
  readonly anchor?: number;
  /** The rows that a lesson points at. */
  readonly pointedRows?: readonly number[];
}

export function drawTable<T>(table: Table<T>, cursor: Cursor<T>, { height }: Viewport): PaneContent {
  const headings = table.headings.map((heading) => span(heading, 'faint'));
  const [head, ...lines] = alignColumns([headings, ...table.items.map(table.cells)], table.alignments);
  const rows = cursor
    .show(table.items, table.anchor ?? 0, height - 1, table.pointedRows)
    .map(({ index, selected, pointed }) => ({ line: lines[index], index, selected, pointed }));
  return { rows: [{ line: head }, ...rows], extent: cursor };
}
