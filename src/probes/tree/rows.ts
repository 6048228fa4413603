// Turns a situation into rows. Only open tables and their children are read, so the work follows the number of rows
// and not the size of the file.

import { isDataBlock } from '../../../mkfs/format/superblock.js';
import type { Slot, TreeRow } from '../tree-view.js';
import { MAX_HEIGHT, type Subtree } from '../volume/shape.js';
import { slotsOf } from '../volume/walk.js';
import { fold, runLabel } from './fold.js';
import { isWhereBmapIs, nextTable, restOfList } from './list.js';
import type { Situation } from './situation.js';
import { ALREADY_A_TABLE, branch, firstSlotOf, type Indent, nth, type Pointer } from './slots.js';

const LIST_INDENT: Indent = { own: ' next', below: ' ' };

export function buildRows(situation: Situation, open: Record<string, boolean>): TreeRow[] {
  return new RowBuilder(situation, open).rows;
}

class RowBuilder {
  readonly rows: TreeRow[] = [];
  private readonly opened = new Set<number>();

  constructor(
    private readonly situation: Situation,
    private readonly open: Record<string, boolean>,
  ) {
    const { shape, inode, unlinked } = situation;
    const roots = shape.roots(inode);
    this.addSlots(inode.addrs.slice(0, roots.length), inode.firstSlot, (index) => roots[index], undefined, '');
    for (const block of unlinked) this.addUnlinked(block);
  }

  /** The slots of a table, or with no parent those of the inode. */
  private addSlots(
    blocks: number[],
    first: Slot,
    subtreeAt: (index: number) => Subtree,
    parent: Pointer | undefined,
    above: string,
  ): void {
    const { route } = this.situation;
    const level = parent ? parent.level + 1 : 0;
    const next = parent ? (parent.onPath ? route?.indices[parent.level] : undefined) : route?.root;
    const last = blocks.findLastIndex((block) => block !== 0);
    const pointers: Pointer[] = [];
    for (const [index, block] of blocks.entries()) {
      const onPath = index === next;
      const showsEmptyInode = !parent && last < 0 && next === undefined && index === 0;
      if (block === 0 && !onPath && !showsEmptyInode) continue;
      // The next table of a list is drawn below this one, not inside it.
      if (index === parent?.link) continue;
      const isLast = index === last && (parent?.isLast ?? true);
      const pointer: Pointer = { index, block, level, onPath, isLast, slot: nth(first, index), ...subtreeAt(index) };
      if (pointer.link !== undefined) pointer.isLast &&= nextTable(this.situation, pointer) === undefined;
      pointers.push(this.appraise(pointer));
    }
    const groups = fold(pointers);
    for (const [place, run] of groups.entries()) {
      const indent = parent ? branch(above, place === groups.length - 1) : { own: 'addrs', below: ' ' };
      if (run.length === 1) this.addPointer(run[0], indent);
      else this.addRun(run, indent);
    }
    const head = pointers.at(-1);
    if (!parent && head) this.addList(head);
  }

  private appraise(pointer: Pointer): Pointer {
    const { block, link } = pointer;
    pointer.fault ??= this.faultOf(pointer);
    const onPath = link === undefined ? pointer.onPath : isWhereBmapIs(this.situation, pointer);
    const standsOut = onPath || pointer.fault || block === 0 || this.opensByItself(pointer);
    if (!standsOut) pointer.likeness = this.marksOf(block).join();
    return pointer;
  }

  /** The tables after the first of a list, if `head` is one. They all stand at the margin, however many they are. */
  private addList(head: Pointer): void {
    for (const run of fold(restOfList(this.situation, head).map((table) => this.appraise(table)))) {
      if (run.length === 1) this.addPointer(run[0], LIST_INDENT);
      else this.addRun(run, LIST_INDENT);
    }
  }

  private addRun(run: Pointer[], indent: Indent): void {
    const [head] = run;
    const id = `run ${idOf(head)}`;
    const open = this.open[id] ?? false;
    const end = head.link === undefined ? `…${run[run.length - 1].index}` : '';
    const prefix = `${indent.own}[${head.index}${end}]─▶ `;
    this.rows.push({
      ...this.describe(head.block),
      ...placeOf(head),
      id,
      kind: 'run',
      prefix,
      label: runLabel(run),
      open,
    });
    if (!open) return;
    for (const [place, pointer] of run.entries())
      this.addPointer(pointer, branch(indent.below, place === run.length - 1));
  }

  private addPointer(pointer: Pointer, indent: Indent): void {
    const { volume, shape, call, walked } = this.situation;
    const { block, height, level, onPath } = pointer;
    const base = { ...placeOf(pointer), id: idOf(pointer), prefix: `${indent.own}[${pointer.index}]─▶ ` };
    // A sibling may have opened the same table since this pointer was first looked at.
    const fault = pointer.fault ?? this.faultOf(pointer);
    let row: TreeRow;
    if (block === 0) row = { ...base, kind: 'empty', label: 'empty', marks: [], isNew: false };
    else if (fault) row = { ...base, kind: 'bad', label: `block ${block}`, marks: [fault], isNew: false, block };
    else if (height === 0) row = { ...base, ...this.describe(block), kind: 'data', label: `data ${block}` };
    else {
      const open = this.open[base.id] ?? this.opensByItself(pointer);
      row = { ...base, ...this.describe(block), kind: 'table', label: this.tableLabel(block), open };
    }
    if (onPath) {
      row.path = level < walked ? 'walked' : 'ahead';
      if (call?.active && level === walked) row.marks.push('◀ next');
      else if (height === 0 && level < walked) row.marks.push(`◀ bn ${pointer.first}`);
    }
    this.rows.push(row);
    if (!row.open) return;
    this.opened.add(block);
    const child = (index: number): Subtree => shape.child(pointer, index);
    this.addSlots(slotsOf(volume, block), firstSlotOf(volume, block), child, pointer, indent.below);
  }

  /** Until bmap treats it as a table, a new block is neither table nor data. */
  private addUnlinked(block: number): void {
    const { volume, call, oldRoot } = this.situation;
    const isTable = call?.tables.includes(block) === true && block !== oldRoot;
    const details = this.describe(block);
    const id = `unlinked ${block}`;
    const label = isTable ? this.tableLabel(block) : `block ${block}`;
    this.rows.push({ ...details, id, kind: 'unlinked', prefix: 'not linked: ', label });
    const used = isTable ? [...slotsOf(volume, block).entries()].filter(([, child]) => child !== 0) : [];
    for (const [place, [index, child]] of used.entries()) {
      const kind = child === oldRoot && call?.oldDepth === 0 ? 'data' : 'table';
      const known = child === oldRoot;
      this.rows.push({
        ...this.describe(child),
        id: `${id} ${index}`,
        kind: known ? kind : 'unlinked',
        prefix: `${branch(' ', place === used.length - 1).own}[${index}]─▶ `,
        label: `${known ? kind : 'block'} ${child}`,
        slot: nth(firstSlotOf(volume, block), index),
      });
    }
  }

  /** The path, the old root and tables with unfinished business are open; with no path, so is the file's end. */
  private opensByItself(pointer: Pointer): boolean {
    const { block, height, level, link, isLast } = pointer;
    if (height === 0) return false;
    const { volume, route, oldRoot } = this.situation;
    const onPath = pointer.onPath && (link === undefined || level + 1 === route?.indices.length);
    if (level === 0 || onPath || (isLast && !route) || (block === oldRoot && height === 1)) return true;
    const state = volume.state(block);
    return state !== 'on disk' && state !== 'cached';
  }

  private faultOf({ block, height }: Pointer): string | undefined {
    if (block === 0) return undefined;
    if (!isDataBlock(this.situation.volume.superblock, block)) return 'outside the data area';
    if (height > MAX_HEIGHT) return 'too deep to follow';
    return this.opened.has(block) ? ALREADY_A_TABLE : undefined;
  }

  private describe(block: number): Pick<TreeRow, 'block' | 'marks' | 'isNew' | 'state'> {
    const { volume, newBlocks } = this.situation;
    return { block, marks: this.marksOf(block), isNew: newBlocks.has(block), state: volume.state(block) };
  }

  private marksOf(block: number): string[] {
    const { volume, newBlocks, oldRoot } = this.situation;
    const state = volume.state(block);
    const marks: string[] = [];
    if (newBlocks.has(block)) marks.push('new');
    if (state !== 'on disk') marks.push(state === 'changed' ? 'changed, not logged' : state);
    if (block === oldRoot) marks.push('the old root');
    return marks;
  }

  private tableLabel(block: number): string {
    const slots = slotsOf(this.situation.volume, block);
    return `table ${block}  ${slots.filter((slot) => slot !== 0).length}/${slots.length}`;
  }
}

/** A block keeps its height and its first logical block for life, whatever is put above it. */
function idOf({ height, first }: Subtree): string {
  return `${height}:${first}`;
}

function placeOf({ slot, first }: Pointer): Pick<TreeRow, 'slot' | 'logical'> {
  return { slot, logical: first };
}
