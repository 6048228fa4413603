// Draws an arranged diagram. The way that bmap has walked is heavy and the rest of its way is dotted, and a block that
// nothing points to has a dotted box, so none of that depends on colour.
import type { TreeRow, TreeView } from '../../../src/probes/tree-view.js';
import { Canvas } from '../../text/canvas.js';
import {
  type ClickTarget,
  cell,
  clickable,
  clip,
  firstThatFits,
  line,
  lineWidth,
  type StyledLine,
  span,
} from '../../text/line.js';
import type { RowHighlight, Style } from '../../text/theme.js';
import type { PaneRow } from '../pane.js';
import type { Arrangement, PlacedArrow, PlacedNode } from './arrange.js';
import type { DiagramNode, Marked } from './nodes.js';
import { type BoxStyle, type Field, fields, labels, names } from './text.js';

/** The corners are in the order in which an arrow down and an arrow up pass them. */
const STROKES = {
  plain: { port: '├', across: '─', upright: '│', down: '┐└', up: '┘┌', style: 'border' },
  walked: { port: '┝', across: '━', upright: '┃', down: '┓┗', up: '┛┏', style: 'current' },
  ahead: { port: '├', across: '┄', upright: '┆', down: '┐└', up: '┘┌', style: 'strong' },
} as const;

const highlighted = (spans: StyledLine, highlight: RowHighlight): StyledLine =>
  spans.map((piece) => ({ ...piece, highlight }));

export function paint(
  { nodes, arrows, columns }: Arrangement,
  tree: TreeView,
  style: BoxStyle,
  { pointed, selected }: Marked,
  width: number,
): PaneRow[] {
  const canvas = new Canvas(width);
  const pointedRows = new Set<number>();
  let cursor = selected;

  /** The cursor is drawn once: on the first slot of its row, or on the name of a block that no slot points to. */
  function withCursor(row: TreeRow | undefined, text: StyledLine): StyledLine | undefined {
    if (!row || row !== cursor) return undefined;
    cursor = undefined;
    return line(span('›', 'focus'), highlighted(text, 'cursor'));
  }

  function targetOf(row?: TreeRow, block?: number): ClickTarget | undefined {
    const part = row?.run?.step && block ? row.run.blocks.indexOf(block) : undefined;
    return row && { index: tree.rows.indexOf(row), part };
  }

  /** Writes a node's name after `x`. The cell on each side of it has the margin, or a lesson's mark. */
  function writeName(x: number, y: number, text: StyledLine, { row, block }: DiagramNode, margin: string): void {
    const spans = clickable(text, targetOf(row, block));
    const isPointed = row !== undefined && pointed.has(row);
    if (isPointed) pointedRows.add(y);
    const marked = isPointed
      ? line(span('»', 'pointer'), highlighted(spans, 'pointed'), span('«', 'pointer'))
      : withCursor(row, spans);
    canvas.write(marked ? x : x + 1 - margin.length, y, marked ?? line(margin, spans, margin));
  }

  function drawBox({ node, column, y, captions }: PlacedNode): void {
    const { row, slots = [] } = node;
    const { x } = columns[column];
    const inner = columns[column].width - 2;
    const border: Style = row?.kind === 'unlinked' ? 'warning' : row?.isNew ? 'good' : row ? 'table' : 'faint';
    const { across, upright } = row?.kind === 'unlinked' ? STROKES.ahead : STROKES.plain;
    const side = span(upright, border);
    const lines = fields(node, tree, style);
    for (const [offset, field] of lines.entries()) {
      const slot = slots.at(offset);
      const text = clickable(fieldLine(field, inner, style.padding), targetOf(slot?.row, slot?.block));
      canvas.write(x, y + offset, line(withCursor(slot?.row, text) ?? line(side, text), side));
    }
    canvas.write(x, y - 1, line(span(`┌${across.repeat(inner)}┐`, border)));
    canvas.write(x, y + lines.length, line(span(`└${across.repeat(inner)}┘`, border)));
    const title = firstThatFits(names(node), style.hasTextOutside && !(row && pointed.has(row)) ? inner + 2 : inner);
    const margin = lineWidth(title) + 2 <= inner ? ' ' : '';
    if (style.hasTextOutside) writeName(lineWidth(title) === inner + 2 ? x - 1 : x, y - 2, title, node, '');
    else writeName(x + margin.length, y - 1, title, node, margin);
    if (captions[0].length > 0) canvas.write(x + 1, y + lines.length, line(' ', captions[0], ' '));
  }

  function drawArrow({ from, fromY, column, toY, lane, path }: PlacedArrow): void {
    const stroke = STROKES[path ?? 'plain'];
    const draw = (x: number, y: number, text: string): void => canvas.write(x, y, [span(text, stroke.style)]);
    const source = columns[from.column];
    const start = source.x + (from.node.slots ? source.width - 1 : 1);
    const bend = columns[column].laneX - lane;
    draw(start, fromY, stroke.port + stroke.across.repeat(bend - start));
    if (fromY !== toY) {
      const [leave, enter] = toY > fromY ? stroke.down : stroke.up;
      draw(bend, fromY, leave);
      for (let y = Math.min(fromY, toY) + 1; y < Math.max(fromY, toY); y++) draw(bend, y, stroke.upright);
      // A new root's arrow joins the inode's.
      draw(bend, toY, canvas.symbolAt(bend, toY) ? '┬' : enter);
    }
    draw(bend + 1, toY, `${stroke.across.repeat(columns[column].x - bend - 2)}▶`);
  }

  /** Text takes whatever room the boxes and arrows have left. */
  function drawText({ node, column, y, captions }: PlacedNode): void {
    const { x } = columns[column];
    if (!node.slots) {
      const room = node.next ? columns[column].width - 1 : canvas.roomAt(x, y);
      writeName(x, y, firstThatFits(labels(node), room - (node.row && pointed.has(node.row) ? 2 : 1)), node, ' ');
    }
    for (const [offset, text] of captions.slice(1).entries()) {
      const below = y + fields(node, tree, style).length + 1 + offset;
      const start = lineWidth(text) < canvas.roomAt(x, below) + 1 ? x + 1 : x;
      canvas.write(start, below, clip(text, canvas.roomAt(start, below) + 1));
    }
  }

  for (const placed of nodes) if (placed.node.slots) drawBox(placed);
  for (const arrow of arrows) drawArrow(arrow);
  for (const placed of nodes.toSorted((a, b) => b.column - a.column)) drawText(placed);
  return canvas.lines().map((spans, y) => ({ line: spans, pointed: pointedRows.has(y) }));
}

function fieldLine(field: Field | undefined, width: number, padding: number): StyledLine {
  if (!field) return cell(line(' '.repeat((width - 1) >> 1), span('⋮', 'faint')), width);
  const [key, value] = field;
  const blanks = ' '.repeat(padding);
  return line(cell(line(blanks, key), width - value.text.length - padding), value, blanks);
}
