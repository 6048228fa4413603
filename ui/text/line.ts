// Styled text before it becomes escape sequences: what panes build, and how it is measured and cut.
import stringWidth from 'string-width';
import type { PaneId } from '../layout.js';
import type { RowHighlight, Style } from './theme.js';

/** What a click does: press a key, run a command, bring up a pane, or select an item of the pane that was clicked. */
export type ClickTarget =
  | { readonly key: string }
  | { readonly command: string }
  | { readonly pane: PaneId }
  | { readonly index: number; readonly part?: number };

export interface StyledSpan {
  readonly text: string;
  readonly style?: Style;
  readonly highlight?: RowHighlight;
  readonly onClick?: ClickTarget;
}

/** One row of a pane. */
export type StyledLine = readonly StyledSpan[];

/** What `line` accepts. The empty values let a caller write `isNew && span('new', 'added')`. */
export type LinePart = StyledSpan | StyledLine | string | false | null | undefined;

// Latin letters, punctuation, arrows, box drawing and shapes: one cell each. Nearly all text is made of these, and
// testing for them is a hundred times quicker than splitting text into graphemes.
const NARROW = /^[ -~\u00a0-\u00ac\u00ae-\u02ff\u2010-\u2027\u2190-\u21ff\u22ee\u2500-\u25fc]*$/;

// Control characters, and the marks that reorder or break a line.
const UNSAFE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

let graphemes: Intl.Segmenter | undefined;

/** All text enters a line here, so nothing from the guest, a file name or a source file can drive the terminal. */
export function span(text: string, style?: Style): StyledSpan {
  return { text: text.replace(UNSAFE, '·'), style };
}

export function line(...parts: LinePart[]): StyledLine {
  // A loop, because this runs a thousand times a frame and flatMap is slow.
  const spans: StyledSpan[] = [];
  for (const part of parts) {
    if (typeof part === 'string') spans.push(span(part));
    else if (part && 'text' in part) spans.push(part);
    else if (part) spans.push(...part);
  }
  return spans;
}

export function clickable(part: LinePart, onClick: ClickTarget | undefined): StyledLine {
  return line(part).map((piece) => ({ ...piece, onClick }));
}

export function join(parts: LinePart[], separator: LinePart): StyledLine {
  return parts.filter(Boolean).flatMap((part, index) => line(index > 0 && separator, part));
}

export function textWidth(text: string): number {
  return NARROW.test(text) ? text.length : stringWidth(text);
}

export function lineWidth(spans: StyledLine): number {
  return spans.reduce((sum, { text }) => sum + textWidth(text), 0);
}

export function plainText(spans: StyledLine): string {
  return spans.map(({ text }) => text).join('');
}

function sliceText(text: string, from: number, to: number): string {
  if (NARROW.test(text)) return text.slice(Math.max(0, from), to);
  graphemes ??= new Intl.Segmenter();
  let result = '';
  let start = 0;
  for (const { segment } of graphemes.segment(text)) {
    if (start >= to) break;
    const end = start + textWidth(segment);
    // A wide character that straddles an edge leaves blanks.
    if (start >= from && end <= to) result += segment;
    else if (end > from) result += ' '.repeat(Math.min(end, to) - Math.max(start, from));
    start = end;
  }
  return result;
}

/** The cells from column `from` up to, but not including, column `to`. */
export function sliceLine(spans: StyledLine, from: number, to: number): StyledLine {
  const result: StyledSpan[] = [];
  let start = 0;
  for (const piece of spans) {
    if (start >= to) break;
    const end = start + textWidth(piece.text);
    if (end > from) result.push({ ...piece, text: sliceText(piece.text, from - start, to - start) });
    start = end;
  }
  return result;
}

/** At most `width` cells, with an ellipsis where something was cut. */
export function clip(spans: StyledLine, width: number): StyledLine {
  if (lineWidth(spans) <= width) return spans;
  return width > 0 ? [...sliceLine(spans, 0, width - 1), span('…', 'faint')] : [];
}

/** Exactly `width` cells. */
export function cell(part: LinePart, width: number): StyledLine {
  const clipped = clip(line(part), width);
  return [...clipped, { text: ' '.repeat(Math.max(0, width - lineWidth(clipped))) }];
}

/** Exactly `width` cells, with `right` at the right edge if both fit. */
export function spread(left: StyledLine, right: StyledLine, width: number): StyledLine {
  const room = width - lineWidth(right);
  return lineWidth(left) < room ? [...cell(left, room), ...right] : cell(left, width);
}

/** The first of the variants that fits, or the last one clipped. List the longest first. */
export function firstThatFits(variants: StyledLine[], width: number): StyledLine {
  return variants.find((variant) => lineWidth(variant) <= width) ?? clip(variants.at(-1) ?? [], width);
}

function lastBlankOutsideCode(spans: StyledLine, length: number): number {
  const masked = spans.map(({ text, style }) => (style === 'code' ? text.replaceAll(' ', '_') : text));
  return masked.join('').slice(0, length).lastIndexOf(' ');
}

/** How many cells of `spans` go on a row of `width`, and whether a blank follows that the next row should skip. */
function findBreak(spans: StyledLine, width: number): { end: number; atBlank: boolean } {
  // Cutting through a wide character leaves a blank that is not in the text.
  const uncut = (head: string): string => (plainText(spans).startsWith(head) ? head : head.slice(0, -1));
  const headSpans = sliceLine(spans, 0, width + 1);
  const head = uncut(plainText(headSpans));
  const blank = [lastBlankOutsideCode(headSpans, head.length), head.lastIndexOf(' ')].find((at) => at > width / 3);
  if (blank !== undefined) return { end: textWidth(head.slice(0, blank)), atBlank: true };
  const row = plainText(sliceLine(spans, 0, width));
  return { end: uncut(row) === row ? width : width - 1, atBlank: false };
}

/** Breaks a line into rows of at most `width` cells, between words where it can. */
export function wrapLine(spans: StyledLine, width: number): StyledLine[] {
  const rows: StyledLine[] = [];
  let rest = spans;
  while (width > 1 && lineWidth(rest) > width) {
    const { end, atBlank } = findBreak(rest, width);
    rows.push(sliceLine(rest, 0, end));
    rest = sliceLine(rest, atBlank ? end + 1 : end, Infinity);
  }
  return [...rows, rest];
}

export function expandTabs(text: string): string {
  return text.split('\t').reduce((done, piece) => done + ' '.repeat(8 - (textWidth(done) % 8)) + piece);
}
