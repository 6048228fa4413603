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
}

export function drawTable<T>(table: Table<T>, cursor: Cursor<T>, { height }: Viewport): Content {
  const headings = table.headings.map((heading) => span(heading, 'faint'));
  const [head, ...lines] = columns([headings, ...table.items.map(table.cells)], table.alignments);
  const rows = cursor
    .show(table.items, table.anchor ?? 0, height - 1)
    .map(({ index, selected }) => ({ line: lines[index], selected }));
  return { rows: [{ line: head }, ...rows], extent: cursor };
}
