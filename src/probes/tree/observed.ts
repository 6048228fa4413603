// The rows for a layout that we do not know. Nothing is inferred: they show the pointers that bmap was seen to follow.

import type { Sighting } from '../layout/knowledge.js';
import type { MapCall } from '../trace/map-call.js';
import type { Slot, TreeRow } from '../tree-view.js';
import type { InodeCopy, Volume } from '../volume/volume.js';
import { branch, firstSlotOf, nth } from './slots.js';

export function observedRows(volume: Volume, inode: InodeCopy, call: MapCall | undefined): TreeRow[] {
  const rows: TreeRow[] = [];
  const stateOf = (block: number): Pick<TreeRow, 'block' | 'state' | 'marks' | 'isNew'> => {
    const state = volume.state(block);
    const isNew = call?.allocated.includes(block) ?? false;
    return { block, state, isNew, marks: [...(isNew ? ['new'] : []), ...(state === 'on disk' ? [] : [state])] };
  };

  /** All of `sightings` share their first `level` pointers. */
  const add = (sightings: Sighting[], level: number, first: Slot, above: string): void => {
    const groups = groupAt(sightings, level, call?.logical);
    for (const [place, group] of groups.entries()) {
      const [head, last] = [group[0], group[group.length - 1]];
      const index = indexAt(head, level);
      const indent = level === 0 ? { own: 'addrs', below: ' ' } : branch(above, place === groups.length - 1);
      const table: number | undefined = head.tables[level];
      const indices = table === undefined ? span(index, indexAt(last, level)) : index;
      const row = {
        ...stateOf(table ?? head.result),
        id: `observed ${level}:${head.logical}`,
        prefix: index < 0 ? 'computed: ' : `${indent.own}[${indices}]─▶ `,
        slot: index < 0 ? undefined : nth(first, index),
        logical: head.logical,
        path: group.some(({ logical }) => logical === call?.logical) ? ('walked' as const) : undefined,
      };
      if (table === undefined) {
        row.marks.push(`${row.path ? '◀ ' : ''}bn ${span(head.logical, last.logical)}`);
        rows.push({ ...row, kind: head === last ? 'data' : 'run', label: `data ${span(head.result, last.result)}` });
      } else {
        rows.push({ ...row, kind: 'table', label: `table ${table}` });
        add(group, level + 1, firstSlotOf(volume, table), indent.below);
      }
    }
  };

  const present = volume
    .sightings(inode.inum)
    .filter(({ logical }) => call !== undefined || logical * volume.blockSize < inode.size);
  add(
    present.toSorted((a, b) => a.logical - b.logical),
    0,
    inode.firstSlot,
    '',
  );
  return rows;
}

function indexAt({ root, slots }: Sighting, level: number): number {
  return level === 0 ? root : slots[level - 1];
}

/** Neighbours share a row if they go through the same table, or are a run of data in evenly spaced slots. */
function groupAt(sightings: Sighting[], level: number, alone: number | undefined): Sighting[][] {
  const groups: Sighting[][] = [];
  const joins = (group: Sighting[], next: Sighting): boolean => {
    const last = group[group.length - 1];
    const step = indexAt(next, level) - indexAt(last, level);
    if (level < last.tables.length || level < next.tables.length) {
      return step === 0 && last.tables[level] === next.tables[level];
    }
    if (last.logical === alone || next.logical === alone || last.root < 0 !== next.root < 0) return false;
    const isEven =
      group.length === 1 ? Math.abs(step) <= 1 : step === indexAt(group[1], level) - indexAt(group[0], level);
    return isEven && next.logical === last.logical + 1 && next.result === last.result + 1;
  };
  for (const sighting of sightings) {
    const group = groups.at(-1);
    if (group && joins(group, sighting)) group.push(sighting);
    else groups.push([sighting]);
  }
  return groups;
}

function span(first: number, last: number): string {
  return first === last ? String(first) : `${first}…${last}`;
}
