// Gives the diagram's nodes their positions. A node stands one column to the right of the slot that points to it, and
// level with that slot if there is room. Nodes keep the order of their slots, so no two arrows cross.
import type { TreeView } from '../../../src/probes/tree-view.js';
import { clamp } from '../../scroll.js';
import type { Size } from '../../terminal/terminal.js';
import type { StyledLine } from '../../text/line.js';
import type { Arrow, Diagram, DiagramNode } from './nodes.js';
import { type BoxStyle, captions, fields, indexWidth } from './text.js';

export interface PlacedNode {
  readonly node: DiagramNode;
  readonly column: number;
  /** The row of its text, or of a box's first slot. Arrows arrive there. */
  readonly y: number;
  readonly captions: StyledLine[];
}

export interface PlacedArrow extends Arrow {
  readonly from: PlacedNode;
  readonly fromY: number;
  /** The column and the row that it leads to. */
  readonly column: number;
  toY: number;
  /** Where it bends, counted from the right. Arrows that would overlap get different lanes. */
  lane: number;
}

export interface Column {
  readonly x: number;
  readonly width: number;
  /** Where lane 0 of the arrows into this column is. */
  readonly laneX: number;
}

export interface Arrangement {
  readonly nodes: PlacedNode[];
  readonly arrows: PlacedArrow[];
  readonly columns: Column[];
}

const MAX_GAP = 6;
const WIDE_BOX = '└ new logged ┘'.length;
/** The gaps grow only when the data blocks have room for this around their numbers. */
const FULL_LABEL = ' data  new logged'.length;

/** An arrow needs a cell to bend in and one for its head. */
const smallestGap = ({ isWide }: BoxStyle): number => (isWide ? 3 : 2);
const smallestLabel = ({ isWide, padding }: BoxStyle): number =>
  (isWide ? ' data  new' : padding > 0 ? '  new' : ' ').length;

/** Undefined if the diagram does not fit. */
export function arrange(diagram: Diagram, tree: TreeView, style: BoxStyle, room: Size): Arrangement | undefined {
  const widths = boxWidths(diagram.inode, tree, style);
  const placed = stackColumns(diagram, tree, style, widths, room);
  if (!placed) return undefined;

  // Room is kept for the tables that the call will add, so that nothing moves when they appear.
  const promised = tree.shape === 'linked list' ? 0 : (tree.call?.indices.length ?? 0);
  const tables = Math.max(
    promised,
    ...placed.nodes.map(({ node, column }) => column - (node.slots || node.next ? 0 : 1)),
  );
  const lanes = Array.from({ length: tables + 1 }, (_, gap) =>
    assignLanes(placed.arrows.filter(({ column }) => column === gap + 1)),
  );
  const extraLanes = lanes.reduce((sum, lane) => sum + lane);
  const spare = room.width - widths.inode - tables * widths.table - extraLanes - widths.digits;
  if (spare < smallestGap(style) * lanes.length + smallestLabel(style)) return undefined;

  const gap = clamp(Math.floor((spare - FULL_LABEL) / lanes.length), smallestGap(style), MAX_GAP);
  const columns = [{ x: 0, width: widths.inode, laneX: 0 }];
  for (const [index, lane] of lanes.entries()) {
    const end = columns[index].x + columns[index].width;
    columns.push({ x: end + lane + gap, width: widths.table, laneX: end + lane + ((gap - 1) >> 1) });
  }
  return { ...placed, columns };
}

/** For a tree whose arrows need no second lane. A list can always be folded into two columns. */
export function minimumWidth(tree: TreeView, style: BoxStyle): number {
  const layers =
    tree.shape === 'linked list' ? Math.min(2, tree.depth) : Math.max(tree.depth, tree.call?.indices.length ?? 0);
  const lastPointer = { index: (tree.slotCounts?.inode ?? 1) - 1 };
  const { inode, table, digits } = boxWidths({ name: '', shortName: '', slots: [lastPointer] }, tree, style);
  return inode + layers * table + (layers + 1) * smallestGap(style) + smallestLabel(style) + digits;
}

type Widths = Record<'inode' | 'table' | 'digits', number>;

/** All tables are equally wide: enough for the longest block number in the tree. */
function boxWidths(inode: DiagramNode, tree: TreeView, style: BoxStyle): Widths {
  const highest = tree.rows.reduce((most, { block = 0, run }) => Math.max(most, block, ...(run?.blocks ?? [])), 100);
  const digits = String(highest).length;
  const sides = 2 + 2 * style.padding;
  const title = (name: number): number => name + (style.isWide ? '┌ table  ┐' : '┌┐').length;
  const lines = fields(inode, tree, style).map(
    (field) =>
      field
        ?.map(({ text }) => text)
        .join(' ')
        .trim().length ?? 0,
  );
  const slot = indexWidth(tree) + 1 + (style.hasValues ? digits : 1);
  return {
    inode: Math.max(title(String(tree.inum).length), sides + Math.max(...lines)),
    table: Math.max(title(digits), style.isWide ? WIDE_BOX : 0, sides + slot),
    digits,
  };
}

/** Fills the columns from the left. The nodes of each are those that the one before it points to. */
function stackColumns(
  { inode, unlinked, newRoot }: Diagram,
  tree: TreeView,
  style: BoxStyle,
  widths: Widths,
  room: Size,
): Omit<Arrangement, 'columns'> | undefined {
  const nodes: PlacedNode[] = [];
  const arrows: PlacedArrow[] = [];
  let optional: PlacedArrow[] = [];
  const waiting = new Set([inode, ...unlinked]);
  const aboveSlots = style.hasTextOutside ? 2 : 1;

  /** The nodes of a column from the top, each with the row at which its arrow would be straight. */
  function nodesOf(column: number): Map<DiagramNode, number> {
    const wanted = new Map<DiagramNode, number>();
    const incoming = arrows.filter((arrow) => arrow.column === column);
    for (const { to, fromY } of incoming) if (!wanted.has(to)) wanted.set(to, fromY);
    // A new block stands under the empty slot's arrow, since that slot will point to it.
    const hasEmpty = incoming.some(({ to }) => to.row?.kind === 'empty');
    const takesNew = column > 0 && (hasEmpty || incoming.every(({ to }) => !to.slots && !to.next));
    for (const node of waiting) {
      const belongsHere = node === inode || (node.row?.isOldRoot ? column === 2 : takesNew);
      if (belongsHere && waiting.delete(node)) wanted.set(node, 0);
    }
    return wanted;
  }

  for (let column = 0; waiting.size + optional.length > 0 || arrows.some((arrow) => arrow.column >= column); column++) {
    if ((column - 1) * widths.table > room.width) return undefined;
    const stack = [...nodesOf(column)].map(([node, level], position, all) => {
      const below = captions(node, tree, style, column === 0 ? widths.inode : widths.table);
      const above = node.slots ? aboveSlots : 0;
      // A blank row keeps one box's marks apart from the next one's title.
      const apart = style.hasTextOutside && below.length > 1 && position < all.length - 1 ? 1 : 0;
      return { node, level, above, below, height: above + fields(node, tree, style).length + below.length + apart };
    });
    // The inode's arrow to the old root passes over a new root that is not linked yet.
    let top = newRoot && column === 1 ? aboveSlots + 1 : 0;
    let rest = stack.reduce((sum, { height }) => sum + height, 0);
    if (top + rest > room.height) return undefined;
    const offered = optional;
    optional = [];
    const taken: [number, number][] = [[0, top - 1]];
    for (const { node, level, above, below, height } of stack) {
      const y = above + clamp(level - above, top, room.height - rest);
      const from = { node, column, y, captions: below };
      nodes.push(from);
      for (const arrow of arrows) if (arrow.to === node) arrow.toY = y;
      const target = column + (newRoot && node === inode ? 2 : 1);
      for (const [offset, arrow] of (node.slots?.map((slot) => slot.arrow) ?? [node.next]).entries()) {
        const [list, fromY] = [arrow?.isOptional ? optional : arrows, y + offset];
        if (arrow) list.push({ ...arrow, from, fromY, column: target, toY: fromY, lane: 0 });
      }
      top = y - above + height;
      rest -= height;
      taken.push([y - above - (above > 1 ? 1 : 0), top - 1]);
    }
    for (const { column: to, fromY, toY } of arrows)
      if (to === column) taken.push([Math.min(fromY, toY), Math.max(fromY, toY)]);
    for (const arrow of offered.filter(({ toY }) => taken.every(([first, last]) => toY < first || toY > last))) {
      arrows.push(arrow);
      nodes.push({ node: arrow.to, column, y: arrow.toY, captions: [] });
    }
  }
  return { nodes, arrows };
}

/** Returns the highest lane that the arrows of one gap need. They come in the order of their slots, from the top. */
function assignLanes(arrows: PlacedArrow[]): number {
  const down = arrows.filter(({ fromY, toY }) => toY > fromY);
  const up = arrows.filter(({ fromY, toY }) => toY < fromY).reverse();
  for (const bent of [down, up]) {
    for (const [index, arrow] of bent.entries()) {
      const before = bent[index - 1];
      const overlaps = before && Math.abs(arrow.fromY - before.fromY) <= Math.abs(before.toY - before.fromY);
      arrow.lane = overlaps ? before.lane + 1 : 0;
    }
  }
  return Math.max(0, ...arrows.map(({ lane }) => lane));
}
