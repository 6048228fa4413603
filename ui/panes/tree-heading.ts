// The text around the indirection tree: the file, how full its tree is, and what bmap was asked.
import type { TreeCall, TreeRow, TreeView } from '../../src/probes/tree-view.js';
import { count, grouped } from '../../src/support/text.js';
import type { Size } from '../terminal/terminal.js';
import { bar, byteSize } from '../text/format.js';
import { firstThatFits, join, line, type StyledLine, span, spread, wrapLine } from '../text/line.js';

/** What the frame takes of the top border for the pane's number and name. */
const TITLE_WIDTH = 11;
const GAUGE_WIDTH = 12;

export function fileLine({ title, path, inum, size, depth }: TreeView, width: number): StyledLine {
  const short = `${path ?? `inode ${inum}`}  ${byteSize(size)}  depth ${depth}`;
  return firstThatFits([line(title), line(short)], width - TITLE_WIDTH);
}

function callLine({ text, indices, active, result }: TreeCall, width: number): StyledLine {
  const sum = line(span(text, active ? 'strong' : 'faint'));
  const slots = indices.map((index) => span(`[${index}]`, active ? 'current' : 'faint'));
  const way = slots.length > 1 && line(span('slots ', 'faint'), slots);
  const outcome = result !== undefined && span(`returned ${result}`, active ? undefined : 'faint');
  const variants = [[sum, way, outcome], [sum, outcome], [sum]];
  return firstThatFits(
    variants.map((parts) => join(parts, '   ')),
    width,
  );
}

/** The file's size as a share of the tree's capacity. It lags behind the tree, because `writei` updates the size last. */
export function gauge(fill: TreeView['fill']): StyledLine {
  if (!fill) return [];
  const { blocks, capacity } = fill;
  const text = ` ${grouped(blocks)} of ${count(capacity, 'block')}`;
  return line(span('size ', 'faint'), bar(blocks / capacity, GAUGE_WIDTH, 1), span(text, 'faint'));
}

export function noteLines(notes: readonly string[], width: number): StyledLine[] {
  return notes.flatMap((note) => wrapLine(line(span(note, 'warning')), width));
}

/** The rows above the outline. They never take more than half of the pane. */
export function heading({ call, notes, fill }: TreeView, { width, height }: Size): StyledLine[] {
  const asked = call && callLine(call, width);
  const warnings = noteLines(notes, width);
  const lines =
    height >= 14
      ? [gauge(fill), asked ?? [], ...warnings, []]
      : [asked ? spread(asked, gauge(fill), width) : gauge(fill), ...warnings];
  return lines.slice(0, height >> 1);
}

/** Where a row's pointer is stored, and which part of the file it leads to. */
export function rowCaption({ slot, logical, kind }: TreeRow): StyledLine {
  const home =
    slot && (slot.inum === undefined ? `slot ${slot.index} of table ${slot.block}` : `in inode ${slot.inum}`);
  const isSeveral = kind === 'run' || kind === 'table';
  const part = logical !== undefined && `${isSeveral ? 'from ' : ''}logical block ${grouped(logical)}`;
  return line(span([home, part].filter(Boolean).join(', '), 'faint'));
}
