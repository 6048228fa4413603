// The shape of the panes that are one table with a heading and a cursor.
import type { Cursor } from '../scroll.js';
import { columns } from '../text/columns.js';
import { type Part, span } from '../text/line.js';
import type { Content, Viewport } from './pane.js';

interface Table<T> {
  readonly headings: readonly string[];
  /** As for `columns`. */
  readonly alignments?: string;
  readonly items: readonly T[];
  cells(item: T): Part[];
  /** The row to keep in sight until the user moves the cursor. */
  readonly anchor?: number;
  /** The rows that a lesson points at. */
  readonly marks?: readonly number[];
}

export function drawTable<T>(table: Table<T>, cursor: Cursor<T>, { height }: Viewport): Content {
  const headings = table.headings.map((heading) => span(heading, 'faint'));
  const [head, ...lines] = columns([headings, ...table.items.map(table.cells)], table.alignments);
  const rows = cursor
    .show(table.items, table.anchor ?? 0, height - 1, table.marks)
    .map(({ index, selected, pointed }) => ({ line: lines[index], selected, pointed }));
  return { rows: [{ line: head }, ...rows], extent: cursor };
}
