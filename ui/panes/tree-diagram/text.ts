// The words of the diagram: a box's title, lines and captions, and the text of a node that is no box.
import type { TreeRow, TreeView } from '../../../src/probes/tree-view.js';
import { join, line, lineWidth, type StyledLine, type StyledSpan, span } from '../../text/line.js';
import { KIND_STYLES, markSpan } from '../tree-rows.js';
import { COMPUTED, type DiagramNode, type DiagramSlot } from './nodes.js';

/** How much room a box takes. */
export interface BoxStyle {
  /** The blanks inside each of its sides. */
  readonly padding: number;
  /** Whether it is wide enough for all words, with blanks around them. */
  readonly isWide: boolean;
  /** Whether a slot shows its contents. The arrow leads to the same number. */
  readonly hasValues: boolean;
  /** Whether its title and marks stand above and below it, and not in its border. */
  readonly hasTextOutside: boolean;
  /** How much is said under it: only what has changed, its block's state too, or also its logical blocks. */
  readonly captions: 'changes' | 'states' | 'ranges';
}

/** The left and the right part of a line in a box. */
export type Field = readonly [key: StyledSpan, value: StyledSpan];

/** The diagram's own marks, for the help. */
export const DIAGRAM_LEGEND: readonly (readonly [StyledSpan, string])[] = [
  [span('· ⋮', 'faint'), "In a table's box: a slot that holds 0, and slots that are left out."],
  [span('┌┄┄┐', 'warning'), 'A block that is allocated, but that nothing points to yet.'],
];

const SHORT_MARKS: Record<string, string> = { 'the old root': 'old root', 'changed, not logged': 'changed' };

/** The node's name, in full and in short. */
export function names({ row, name, shortName, slots }: DiagramNode): StyledLine[] {
  const style = !row ? (slots ? 'strong' : 'faint') : row.isNew ? 'added' : KIND_STYLES[row.run?.kind ?? row.kind];
  return [name, shortName].map((text) => line(span(text, style)));
}

/** A bad pointer's fault is too long for a mark, and is written under the diagram. */
function marksOf(row?: TreeRow): StyledSpan[] {
  if (!row || row.kind === 'bad') return [];
  return row.marks.map((mark) => markSpan(SHORT_MARKS[mark] ?? mark, row));
}

/** The ways to write a node that is no box, the longest first. */
export function labels(node: DiagramNode): StyledLine[] {
  const [full, short] = names(node);
  // The logical blocks of a whole run are not those of one of its slots.
  const marks = marksOf(node.row).filter(({ text }) => !node.row?.run?.step || !text.startsWith('bn '));
  const unsaved = marks.filter(({ text }) => text !== 'cached' && !text.startsWith('◀ bn'));
  const changes = marks.filter(({ text }) => text === 'new' || text === 'old root');
  const variants = [[full, ...marks], [full, ...unsaved], [full, ...changes], [short, ...changes], [full], [short]];
  return variants.map((parts) => join(parts, ' '));
}

/** Whether the latest call has raised the inode's depth. */
function hasDeepened({ shape, depth, call }: TreeView): boolean {
  return shape === 'expandable' && depth > (call?.expansion?.fromDepth ?? depth);
}

/** The text in a box's lower border, and the lines under a node. */
export function captions(node: DiagramNode, tree: TreeView, style: BoxStyle, width: number): StyledLine[] {
  const { row, slots } = node;
  const was = `${style.hasTextOutside && style.padding > 0 ? 'depth ' : ''}was ${tree.call?.expansion?.fromDepth}`;
  const wasShallower = !row && hasDeepened(tree) ? [span(was, 'added')] : [];
  const all = slots ? [...wasShallower, ...marksOf(row).filter(({ text }) => !text.startsWith('◀'))] : [];
  const marks = all.filter(({ text }) =>
    style.captions === 'changes' ? text !== row?.state : text !== 'cached' || all.length === 1,
  );
  const isLoose = row?.kind === 'unlinked' && row.parent === undefined;
  // Where rows are scarce, this mark takes the place of the others, and not a row of its own.
  if (isLoose && style.captions === 'changes') marks.length = 0;
  if (isLoose) marks.push(span('not linked', 'warning'));
  const lines: StyledLine[] = style.hasTextOutside || !slots ? [[], []] : [[]];
  for (const mark of marks) {
    const longer = join([...lines[lines.length - 1].filter(({ text }) => text !== ' '), mark], ' ');
    if (lineWidth(longer) <= width - (lines.length > 1 ? 1 : 4)) lines[lines.length - 1] = longer;
    else lines.push(line(mark));
  }
  const range = `bn ${row?.logical}…${row?.lastLogical}`;
  if (slots && style.captions === 'ranges' && row?.lastLogical && range.length < width)
    lines.push(line(span(range, 'faint')));
  return lines.filter((spans, index) => index === 0 || spans.length > 0);
}

/** The digits of a table's highest slot. */
export function indexWidth({ slotCounts }: TreeView): number {
  return String((slotCounts?.table ?? 1000) - 1).length;
}

function slotField({ index, block, row }: DiagramSlot, box: DiagramNode, tree: TreeView, style: BoxStyle): Field {
  // A digit of bn lights up when bmap has read the table that it belongs to.
  const isReached = !box.row || box.row.path === 'walked';
  const keyStyle = row?.path ? (isReached ? 'current' : 'strong') : 'faint';
  const key = box.row ? String(index).padStart(indexWidth(tree)) : index === COMPUTED ? 'computed' : `addrs[${index}]`;
  // In an unknown layout a slot may hold more than a block's number. An inode's only pointer always has its arrow.
  const hasValue = style.hasValues && tree.slotCounts && (box.row || tree.slotCounts.inode > 1);
  const isChanged = row?.isNew || (row?.isOldRoot && box.row?.isNew);
  const valueStyle = !block ? 'faint' : row?.kind === 'bad' ? 'error' : isChanged ? 'added' : undefined;
  return [span(key, keyStyle), span(hasValue ? String(block || '·') : '', valueStyle)];
}

/** The lines in a box: one for each slot, undefined where slots are left out, and then the inode's depth. */
export function fields(box: DiagramNode, tree: TreeView, style: BoxStyle): (Field | undefined)[] {
  const lines = (box.slots ?? []).map((slot) =>
    slot.index === undefined ? undefined : slotField(slot, box, tree, style),
  );
  if (box.row || !box.slots || tree.shape !== 'expandable') return lines;
  return [...lines, [span('depth', 'faint'), span(String(tree.depth), hasDeepened(tree) ? 'added' : undefined)]];
}
