// The tree pane's rows. mkfs draws the lines; this file chooses which are folded or open, and adds what only a
// running kernel has: bmap's path, each block's state, and blocks that nothing points to yet.

import { getSlots } from '../../../mkfs/format/block.js';
import {
  BOX_STYLE,
  drawTree,
  groupRuns,
  indentUnder,
  type SlotRun,
  slotPrefix,
  type TreeLine,
  tableLabel,
} from '../../../mkfs/layout/tree-text.js';
import { type BlockPointer, nextInList } from '../../../mkfs/layout/walk.js';
import type { TreeRow } from '../tree-view.js';
import { slotLocation } from './slot-location.js';
import { isLastUsed, type TreeState } from './tree-state.js';

/** Each run of consecutive data blocks gets a row, unless a table has more runs than this. */
const MAX_RUNS = 8;
const MIN_FOLDED_TABLES = 3;

/** `open` holds the rows that the user opened or closed, by id. */
export function buildRows(tree: TreeState, open: Record<string, boolean>): TreeRow[] {
  // Opening a table shows its own slots, and not those of the tables under it too.
  const opensUnasked = ([pointer, ...others]: SlotRun): boolean =>
    others.length === 0 &&
    !(pointer.parent && pointer.nextSlot === undefined && open[rowId([pointer.parent])]) &&
    opensByDefault(tree, pointer);
  const lines = drawTree(tree.volume, tree.inode, BOX_STYLE, {
    fold: (siblings, isBad) => foldSiblings(tree, shownSiblings(tree, siblings), isBad),
    isOpen: (run) => open[rowId(run)] ?? opensUnasked(run),
  });
  const rows = Array.from(lines, (line) => rowOf(tree, line));
  // The table before one in a list may be folded into a run.
  const list = rows.filter((row) => row.inList && !(row.run && row.open));
  for (const [index, row] of list.entries()) row.parent = list[index - 1]?.id;
  return [...rows, ...tree.unlinked.flatMap((block) => unlinkedRows(tree, block))];
}

/** A block keeps its height and its first logical block when the tree expands, so its row keeps its id. */
function rowId(run: SlotRun): string {
  return `${run.length > 1 ? 'run ' : ''}${run[0].height}:${run[0].logicalBlock}`;
}

function isOnPath({ path }: TreeState, { level, logicalBlock }: BlockPointer): boolean {
  return path?.pointers[level]?.logicalBlock === logicalBlock;
}

/** An unused slot is shown if bmap is about to fill it, or if an empty inode would otherwise have no row. */
function shownSiblings(tree: TreeState, siblings: BlockPointer[]): BlockPointer[] {
  const shown = siblings.filter((pointer) => pointer.diskBlock !== 0 || isOnPath(tree, pointer));
  return shown.length === 0 && siblings[0]?.level === 0 ? [siblings[0]] : shown;
}

/** Neighbours share a row if they have the same marks and none of them needs a row of its own. */
function foldSiblings(tree: TreeState, siblings: BlockPointer[], isBad: (pointer: BlockPointer) => boolean): SlotRun[] {
  const foldable = siblings.filter((one) => one.diskBlock !== 0 && !isBad(one) && !needsOwnRow(tree, one));
  const marks = new Map(foldable.map((one) => [one, marksOf(tree, one.diskBlock).join()]));
  const areAlike = (a: BlockPointer, b: BlockPointer): boolean => {
    const areAdjacent = b.nextSlot !== undefined || b.slot === a.slot + 1;
    return areAdjacent && a.height === b.height && marks.has(a) && marks.get(a) === marks.get(b);
  };
  const consecutive = groupRuns(
    siblings,
    (a, b) => areAlike(a, b) && (a.height > 0 || b.diskBlock === a.diskBlock + 1),
  );
  const runs = consecutive.length <= MAX_RUNS ? consecutive : groupRuns(siblings, areAlike);
  return runs.flatMap((run) => (run[0].height > 0 && run.length < MIN_FOLDED_TABLES ? run.map((one) => [one]) : [run]));
}

/** bmap's path through a list can have thousands of tables. Of those, only the one that it reads next stands out. */
function needsOwnRow(tree: TreeState, pointer: BlockPointer): boolean {
  const standsOut = pointer.nextSlot === undefined || pointer.level === tree.path?.walked;
  return (standsOut && isOnPath(tree, pointer)) || opensByDefault(tree, pointer);
}

/** Open are the top tables, bmap's path (or else the file's end), the old root, and tables with unsaved changes. */
function opensByDefault(tree: TreeState, pointer: BlockPointer): boolean {
  const { volume, path, oldRoot } = tree;
  const { diskBlock, height, level, nextSlot } = pointer;
  if (height === 0) return false;
  if (level === 0 || (diskBlock === oldRoot && height === 1)) return true;
  const leadsToData = nextSlot === undefined || level + 1 === path?.tables;
  if (path ? leadsToData && isOnPath(tree, pointer) : leadsToEnd(tree, pointer)) return true;
  const state = volume.state(diskBlock);
  return state !== 'on disk' && state !== 'cached';
}

/** Whether a table is on the way to the file's last block. */
function leadsToEnd(tree: TreeState, table: BlockPointer): boolean {
  if (table.nextSlot !== undefined) return nextInList(tree.volume, table)?.diskBlock === 0;
  return isLastUsed(tree.volume, tree.inode, table) && (table.parent === undefined || leadsToEnd(tree, table.parent));
}

function rowOf(tree: TreeState, { run, kind, prefix, label, fault, open }: TreeLine): TreeRow {
  const [pointer] = run;
  const { diskBlock, height, level, logicalBlock } = pointer;
  const slot = slotLocation(tree.volume, tree.inode, pointer.parent?.diskBlock, pointer.slot);
  const row: TreeRow = { id: rowId(run), kind, prefix, label, slot, logical: logicalBlock, marks: [], isNew: false };
  if (fault) Object.assign(row, { block: diskBlock, marks: [fault] });
  else if (kind !== 'empty') Object.assign(row, blockDetails(tree, diskBlock));
  if (open !== undefined) row.open = open;
  if (pointer.parent) row.parent = rowId([pointer.parent]);
  if (pointer.nextSlot !== undefined) row.inList = true;
  if (kind === 'table') row.lastLogical = logicalBlock + tree.volume.layout.blocksIn(pointer) - 1;
  if (kind === 'run') {
    row.run = {
      kind: height > 0 ? 'table' : 'data',
      blocks: run.map((one) => one.diskBlock),
      step: row.inList ? 0 : 1,
    };
  }
  if (!tree.path || kind === 'run' || !isOnPath(tree, pointer)) return row;

  const { walked } = tree.path;
  row.path = level < walked ? 'walked' : 'ahead';
  if (tree.call?.active && level === walked) row.marks.push('◀ next');
  else if (height === 0 && level < walked) row.marks.push(`◀ bn ${logicalBlock}`);
  return row;
}

/** A new block is neither table nor data until bmap reads it as a table. Then its slots get rows too. */
function unlinkedRows(tree: TreeState, block: number): TreeRow[] {
  const { volume, inode, call, oldRoot } = tree;
  const isTable = call?.tables.includes(block) === true && block !== oldRoot;
  const id = `unlinked ${block}`;
  const label = isTable ? tableLabel(volume, block) : `block ${block}`;
  const used = isTable ? [...getSlots(volume.read(block)).entries()].filter(([, child]) => child !== 0) : [];
  const oldRootKind = call?.oldDepth === 0 ? 'data' : 'table';
  const children = used.map(
    ([slot, child], index): TreeRow => ({
      ...blockDetails(tree, child),
      id: `${id} ${slot}`,
      parent: id,
      kind: child === oldRoot ? oldRootKind : 'unlinked',
      prefix: slotPrefix(BOX_STYLE, indentUnder(BOX_STYLE, ' ', index === used.length - 1), slot),
      label: `${child === oldRoot ? oldRootKind : 'block'} ${child}`,
      slot: slotLocation(volume, inode, block, slot),
    }),
  );
  return [{ ...blockDetails(tree, block), id, kind: 'unlinked', prefix: 'not linked: ', label }, ...children];
}

function blockDetails(
  tree: TreeState,
  block: number,
): Pick<TreeRow, 'block' | 'marks' | 'isNew' | 'isOldRoot' | 'state'> {
  const { newBlocks, oldRoot, volume } = tree;
  const marks = marksOf(tree, block);
  return { block, marks, isNew: newBlocks.has(block), isOldRoot: block === oldRoot, state: volume.state(block) };
}

function marksOf({ volume, newBlocks, oldRoot }: TreeState, block: number): string[] {
  const state = volume.state(block);
  const marks: string[] = [];
  if (newBlocks.has(block)) marks.push('new');
  if (state !== 'on disk')
    marks.push(state === 'changed' ? `changed, not ${volume.hasNoLog ? 'written' : 'logged'}` : state);
  if (block === oldRoot) marks.push('the old root');
  return marks;
}
