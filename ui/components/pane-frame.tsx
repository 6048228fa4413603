// A pane's border with its title, tabs and scroll bar, and the rows inside it.
import { memo, type ReactNode, use } from 'react';
import type { PaneId } from '../layout.js';
import { Rows } from '../painter/rows.js';
import type { PaneContent, PaneRow } from '../panes/pane.js';
import type { Size } from '../terminal/terminal.js';
import { cell, clip, line, lineWidth, type StyledLine, span } from '../text/line.js';
import { type Style, ThemeContext } from '../text/theme.js';

export interface PaneFrameProps extends Size {
  readonly pane?: PaneId;
  readonly title: string;
  readonly focused: boolean;
  readonly content: PaneContent;
  /** At the right of the bottom border. */
  readonly tabs?: StyledLine;
}

/** A caption that would have to be cut shorter than this is left out. */
const MIN_CAPTION_WIDTH = 16;

/** The top or the bottom border, with a label at each end. If both do not fit, `left` is cut first. */
function horizontalBorder(
  corners: string,
  left: StyledLine,
  right: StyledLine,
  width: number,
  style: Style,
): StyledLine {
  const padded = (label: StyledLine, room: number): StyledLine =>
    lineWidth(label) > 0 && room > 12 ? line(' ', clip(label, room - 2), ' ') : [];
  const end = padded(right, width - 2);
  const start = padded(left, width - 3 - lineWidth(end));
  const rule = '─'.repeat(width - 2 - lineWidth(start) - lineWidth(end));
  return line(span(corners[0], style), start, span(rule, style), end, span(corners[1], style));
}

/** The first row of the scroll bar's thumb and the row after its last, in a pane of `rows` rows. */
function thumbRange({ extent }: PaneContent, rows: number): [number, number] {
  if (!extent || extent.total <= extent.height) return [0, 0];
  const length = Math.max(1, Math.floor((rows * extent.height) / extent.total));
  const start = Math.round(((rows - length) * extent.from) / (extent.total - extent.height));
  return [start, start + length];
}

/** A row between the side borders, with a margin at each end for the cursor or a lesson's pointer. */
function innerLine(row: PaneRow, width: number, focused: boolean): StyledLine {
  const hasCursor = focused && row.selected;
  const left = row.pointed ? span('»', 'pointer') : span(hasCursor ? '›' : ' ', 'focus');
  const spans = line(left, cell(row.line, width - 2), row.pointed ? span('«', 'pointer') : ' ');
  const highlight = hasCursor ? 'cursor' : row.pointed ? 'pointed' : row.highlight;
  return highlight ? spans.map((piece) => ({ ...piece, highlight })) : spans;
}

export function frameLines(frame: PaneFrameProps, ascii = false): StyledLine[] {
  const { width, height, title, focused, content, tabs = [] } = frame;
  const { subtitle = [], caption = [], rows } = content;
  const style = focused ? 'focus' : 'border';
  const label = focused ? span(`[${title}]`, 'focus') : span(title, 'strong');
  const top = horizontalBorder('╭╮', line(label, lineWidth(subtitle) > 0 && line('  ', subtitle)), [], width, style);

  const side = span('│', style);
  const thumb = span(ascii ? '#' : '┃', focused ? 'focus' : 'faint');
  const [thumbStart, thumbEnd] = thumbRange(content, height - 2);
  const body = Array.from({ length: height - 2 }, (_, y) => {
    const row = rows[y] && !content.hasOwnMarks ? rows[y] : { line: rows[y]?.line ?? [] };
    return line(side, innerLine(row, width - 2, focused), y >= thumbStart && y < thumbEnd ? thumb : side);
  });

  const captionFits = width - lineWidth(tabs) - 7 >= Math.min(lineWidth(caption), MIN_CAPTION_WIDTH);
  const bottom = horizontalBorder('╰╯', captionFits ? caption : [], tabs, width, style);
  return [top, ...body, bottom];
}

export const PaneFrame = memo(
  (frame: PaneFrameProps): ReactNode => <Rows width={frame.width} lines={frameLines(frame, use(ThemeContext).ascii)} />,
);
