// Chooses what the diagram of a tree shows: which tables are boxes, which of their slots are listed, and which slots
// have an arrow. Nothing here has a position yet.
import type { TreeRow, TreeView } from '../../../src/probes/tree-view.js';
import { count } from '../../../src/support/text.js';

export interface DiagramNode {
  /** Missing for the inode, and for a node that only counts blocks. */
  readonly row?: TreeRow;
  /** Such as "table 214", and where room is short "214". */
  readonly name: string;
  readonly shortName: string;
  readonly block?: number;
  /** Set for a box. Any other node is a line of text. */
  readonly slots?: DiagramSlot[];
  /** From folded tables of a list to the next table. */
  readonly next?: Arrow;
}

export interface Arrow {
  readonly to: DiagramNode;
  readonly path?: TreeRow['path'];
  /** It is drawn only if it can be straight. The slot's contents say the same. */
  readonly isOptional?: boolean;
}

/** A slot and its contents. Without an index it stands for the slots that are left out. */
export interface DiagramSlot {
  readonly index?: number;
  readonly block?: number;
  readonly row?: TreeRow;
  arrow?: Arrow;
}

export interface Detail {
  /** How many slots are listed on each side of one that matters. At -1, not even the first and the last are. */
  readonly context: number;
  /** Whether open tables off bmap's path are boxes too. */
  readonly sideTables: boolean;
  /** Whether each listed slot that leads to a table has its arrow, even if that pushes a box down. */
  readonly allArrows: boolean;
}

/** The index of a block that an unknown layout finds without following a pointer. */
export const COMPUTED = -1;

export interface Diagram {
  readonly inode: DiagramNode;
  /** Blocks that nothing points to. */
  readonly unlinked: DiagramNode[];
  /** Among those, the one that an expansion is about to make the root. */
  readonly newRoot?: DiagramNode;
}

export interface Marked {
  /** The rows that a lesson points at, and the one under the cursor. They are always shown. */
  readonly pointed: ReadonlySet<TreeRow>;
  readonly selected?: TreeRow;
}

export function chooseNodes(tree: TreeView, detail: Detail, { pointed, selected }: Marked): Diagram {
  const pinned = new Set(selected ? [...pointed, selected] : pointed);
  const byId = new Map(tree.rows.map((row) => [row.id, row]));
  const children = new Map<string | undefined, TreeRow[]>();
  // An open run is followed by a row for each of its blocks.
  for (const row of tree.rows.filter(({ run, open }) => !(run && open))) {
    if (!children.get(row.parent)?.push(row)) children.set(row.parent, [row]);
  }
  const parentOf = ({ parent }: TreeRow): TreeRow | undefined => (parent === undefined ? undefined : byId.get(parent));
  const childrenOf = (row?: TreeRow): TreeRow[] => children.get(row?.id) ?? [];
  const nextInList = (row: TreeRow): TreeRow | undefined => childrenOf(row).find(({ inList }) => inList);

  // The tables around these rows must be boxes. In a list that is only the nearest one.
  const holdsKeyRow = new Set<TreeRow>();
  const linked = tree.rows.filter((row) => row.kind !== 'unlinked' && parentOf(row)?.kind !== 'unlinked');
  const isBrowsing = selected && selected !== tree.rows[tree.focus] && !selected.path && pointed.size === 0;
  const inFront = isBrowsing
    ? childrenOf(selected)[0]
    : (linked.findLast(({ path }) => path) ?? linked.at(linked[0]?.isOldRoot ? 1 : -1));
  for (const key of [inFront, ...pinned]) {
    for (let row = key && parentOf(key); row; row = row.inList ? undefined : parentOf(row)) holdsKeyRow.add(row);
  }

  function isBox(row: TreeRow): boolean {
    const isOpen = row.kind === 'unlinked' ? row.label.startsWith('table') : row.kind === 'table' && row.open !== false;
    return isOpen && (detail.sideTables || holdsKeyRow.has(row) || row.kind === 'unlinked');
  }

  function matters(row: TreeRow): boolean {
    const standsOut = row.path || row.isOldRoot || row.kind === 'bad' || pinned.has(row) || holdsKeyRow.has(row);
    return Boolean(standsOut || isBox(row) || (row.inList && row.kind !== 'empty'));
  }

  function nodeOf(row: TreeRow, block = row.block): DiagramNode {
    if (row.kind === 'empty') return { row, name: 'empty', shortName: 'empty' };
    if (row.inList && row.kind !== 'bad' && !isBox(row)) return foldedList(row);
    const [word, shortName] = row.run?.step ? [row.run.kind, String(block)] : row.label.split(' ');
    const slots = isBox(row) ? slotsOf(childrenOf(row), tree.slotCounts?.table) : undefined;
    return { row, name: `${word} ${shortName}`, shortName, block, slots };
  }

  /** The tables of a list from `first` up to the next box, as one node. */
  function foldedList(first: TreeRow): DiagramNode {
    let [tables, next] = [first.run?.blocks.length ?? 1, nextInList(first)];
    for (; next && !pinned.has(first) && !pinned.has(next) && !isBox(next); next = nextInList(next)) {
      if (next.kind === 'bad' || next.kind === 'empty') break;
      tables += next.run?.blocks.length ?? 1;
    }
    const arrow = next && arrowTo(next);
    if (tables === 1) return { row: first, name: `table ${first.block}`, shortName: String(first.block), next: arrow };
    return {
      row: pinned.has(first) ? first : undefined,
      name: count(tables, 'table'),
      shortName: `+${tables}`,
      next: arrow,
    };
  }

  function arrowTo(row: TreeRow, block?: number): Arrow {
    const path = row.run && row.inList ? nextInList(row)?.path : row.path;
    return { to: nodeOf(row, block), path };
  }

  function slotsOf(rows: TreeRow[], total = 0): DiagramSlot[] {
    const all = allSlots(rows, total);
    const listed = listedSlots(all, matters, detail.context);
    const slots: DiagramSlot[] = [];
    for (let position = 0; position < all.length; position++) {
      const { row, block } = all[position];
      if (listed[position]) {
        // In an unknown layout only the arrow says where a slot leads.
        const isKept = total === 0 || (detail.allArrows && (row?.run?.kind ?? row?.kind) === 'table');
        const arrow = row && { ...arrowTo(row, block), isOptional: !isKept && !matters(row) };
        slots.push({ ...all[position], arrow });
        continue;
      }
      let used = row ? 1 : 0;
      while (listed[position + 1] === false) used += all[++position].row ? 1 : 0;
      slots.push(used > 0 ? { arrow: { to: { name: `${used} more`, shortName: `+${used}` }, isOptional: true } } : {});
    }
    return slots;
  }

  const roots = childrenOf().filter(({ kind }) => kind !== 'unlinked');
  const inode = {
    name: `inode ${tree.inum}`,
    shortName: String(tree.inum),
    slots: slotsOf(roots, tree.slotCounts?.inode),
  };
  const unlinked = childrenOf().flatMap((row) => (row.kind === 'unlinked' ? nodeOf(row) : []));
  if (!roots[0]?.isOldRoot || unlinked.length === 0) return { inode, unlinked };

  // The inode and the new root point to one and the same old root.
  const slots: DiagramSlot[] = unlinked[0].slots ?? [{}];
  const newRoot = { ...unlinked[0], slots };
  for (const slot of slots) if (slot.row?.isOldRoot) slot.arrow = inode.slots[0].arrow;
  return { inode, unlinked: [newRoot, ...unlinked.slice(1)], newRoot };
}

/** Every slot of a table in order, with the unused ones if it is known to have `total`. */
function allSlots(rows: readonly TreeRow[], total: number): DiagramSlot[] {
  const used = rows.flatMap((row) => {
    const { run, block = 0, slot: { index } = { index: COMPUTED } } = row;
    if (!run?.step) return { index, block, row };
    return run.blocks.map((member, offset) => ({ index: index + offset * run.step, block: member, row }));
  });
  if (total === 0) return used;
  const all = Array.from({ length: total }, (_, index): DiagramSlot => ({ index, block: 0 }));
  for (const slot of used) all[slot.index] = slot;
  return all;
}

/** For each slot, whether it gets a line. */
function listedSlots(all: readonly DiagramSlot[], matters: (row: TreeRow) => boolean, context: number): boolean[] {
  const listed = all.map(() => false);
  const list = (from: number, to = from): unknown => listed.fill(true, Math.max(0, from), to + 1);
  const around = Math.max(0, context);
  for (const [position, { row }] of all.entries()) {
    const endsRow = row && (all[position - 1]?.row !== row || all[position + 1]?.row !== row);
    if (endsRow && matters(row)) list(position - around, position + around);
    else if (endsRow && row.isNew && context > 0) list(position);
  }
  const lastUsed = all.findLastIndex(({ row }) => row && !row.inList);
  if (context >= 0 || !listed.includes(true)) for (const position of [0, lastUsed]) list(position);
  if (context > 0) for (const position of [1, lastUsed + 1, all.length - 1]) list(position);
  // A single slot takes no more room than the dots that would stand for it.
  return listed.map(
    (isListed, position) => isListed || (listed[position - 1] !== false && listed[position + 1] !== false),
  );
}
