// The rows for a layout that we do not know. Nothing is inferred: they show the pointers that bmap was seen to follow.

import { BOX_STYLE, groupRuns, indentUnder, rangeText, slotPrefix } from '../../../mkfs/layout/tree-text.js';
import type { ObservedMapping } from '../layout/inference.js';
import type { MapCall } from '../trace/map-call.js';
import type { TreeRow } from '../tree-view.js';
import type { InodeCopy, VolumeSnapshot } from '../volume/volume.js';
import { slotLocation } from './slot-location.js';

export function observedRows(volume: VolumeSnapshot, inode: InodeCopy, call: MapCall | undefined): TreeRow[] {
  const rows: TreeRow[] = [];
  const stateOf = (block: number): Pick<TreeRow, 'block' | 'state' | 'marks' | 'isNew'> => {
    const state = volume.state(block);
    const isNew = call?.allocated.includes(block) ?? false;
    return { block, state, isNew, marks: [...(isNew ? ['new'] : []), ...(state === 'on disk' ? [] : [state])] };
  };

  /** All of `mappings` share their first `level` pointers. */
  function addRows(mappings: ObservedMapping[], level: number, parent?: string, above?: string): void {
    const runs = groupRuns(mappings, (_last, next, run) => sharesRow(run, next, level, call?.logical));
    for (const run of runs) {
      const [first, last] = [run[0], run[run.length - 1]];
      const slot = slotAt(first, level);
      const indent = indentUnder(BOX_STYLE, above, run === runs.at(-1));
      const table: number | undefined = first.tables[level];
      const row = {
        ...stateOf(table ?? first.result),
        id: `observed ${level}:${first.logical}`,
        parent,
        prefix: slot < 0 ? 'computed: ' : slotPrefix(BOX_STYLE, indent, slot, slotAt(last, level)),
        slot: slot < 0 ? undefined : slotLocation(volume, inode, first.tables[level - 1], slot),
        logical: first.logical,
        path: run.some(({ logical }) => logical === call?.logical) ? ('walked' as const) : undefined,
      };
      if (table === undefined) {
        row.marks.push(`${row.path ? '◀ ' : ''}bn ${rangeText(BOX_STYLE, first.logical, last.logical)}`);
        const label = `data ${rangeText(BOX_STYLE, first.result, last.result)}`;
        const blocks = run.map(({ result }) => result);
        if (first === last) rows.push({ ...row, kind: 'data', label });
        else
          rows.push({ ...row, kind: 'run', label, run: { kind: 'data', blocks, step: slotAt(run[1], level) - slot } });
      } else {
        rows.push({ ...row, kind: 'table', label: `table ${table}` });
        addRows(run, level + 1, row.id, indent.below);
      }
    }
  }

  const inFile = volume
    .observed(inode.inum)
    .filter(({ logical }) => call !== undefined || logical * volume.layout.blockSize < inode.size)
    .sort((a, b) => a.logical - b.logical);
  addRows(inFile, 0);
  return rows;
}

function slotAt({ root, slots }: ObservedMapping, level: number): number {
  return level === 0 ? root : slots[level - 1];
}

/**
 * Neighbours share a row if they go through the same table, or are consecutive data blocks in evenly spaced slots.
 * The `current` logical block gets a row of its own.
 */
function sharesRow(run: ObservedMapping[], next: ObservedMapping, level: number, current?: number): boolean {
  const last = run[run.length - 1];
  const step = slotAt(next, level) - slotAt(last, level);
  if (level < last.tables.length || level < next.tables.length) {
    return step === 0 && last.tables[level] === next.tables[level];
  }
  if (last.logical === current || next.logical === current || last.root < 0 !== next.root < 0) return false;
  const isEven = run.length === 1 ? Math.abs(step) <= 1 : step === slotAt(run[1], level) - slotAt(run[0], level);
  return isEven && next.logical === last.logical + 1 && next.result === last.result + 1;
}
