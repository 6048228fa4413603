// Finds the rows that a lesson's step points at, which are drawn between » and «.
import type { PaneHighlight } from '../../src/lesson/view-types.js';
import { plainText, type StyledLine, wrapLine } from '../text/line.js';
import type { PaneRow, Viewport } from './pane.js';

type PointerInto<P, Each = PaneHighlight> = Each extends { pane: infer Panes }
  ? P extends Panes
    ? Each
    : never
  : never;

/** What the lesson points at in one pane. */
export function pointersInto<P extends PaneHighlight['pane']>(
  pane: P,
  { lesson }: Pick<Viewport, 'lesson'>,
): PointerInto<P>[] {
  return (lesson?.pointers ?? []).filter((pointer) => pointer.pane === pane) as PointerInto<P>[];
}

/** The indices of the items that match one of the lesson's pointers into the pane. */
export function findPointed<P extends PaneHighlight['pane'], T>(
  pane: P,
  viewport: Pick<Viewport, 'lesson'>,
  items: readonly T[],
  matches: (pointer: PointerInto<P>, item: T) => boolean,
): number[] {
  const pointers = pointersInto(pane, viewport);
  return items.flatMap((item, index) => (pointers.some((pointer) => matches(pointer, item)) ? index : []));
}

/** Wraps lines of text into rows. For each pointer, the last line that contains its text is the one pointed at. */
export function textRows(lines: readonly StyledLine[], pointers: { text: string }[], width: number): PaneRow[] {
  const targets = pointers.map(({ text }) => lines.findLastIndex((spans) => plainText(spans).includes(text)));
  return lines.flatMap((spans, index) =>
    wrapLine(spans, width).map((row) => ({ line: row, pointed: targets.includes(index) })),
  );
}

export function pointedIndices(rows: readonly PaneRow[]): number[] {
  return rows.flatMap(({ pointed }, index) => (pointed ? index : []));
}
