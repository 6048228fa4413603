// Follows a linked list of tables, which is drawn as a row of equals and not as an ever deeper tree.

import { getSlot } from '../../../mkfs/format/block.js';
import { isDataBlock } from '../../../mkfs/format/superblock.js';
import type { Situation } from './situation.js';
import { ALREADY_A_TABLE, firstSlotOf, nth, type Pointer } from './slots.js';

/** The tables after `head`; none if it is not in a list. One that leads back into the list ends it. */
export function restOfList(situation: Situation, head: Pointer): Pointer[] {
  const tables: Pointer[] = [];
  const seen = new Set([head.block]);
  for (let table = nextTable(situation, head); table; ) {
    const loops = seen.has(table.block);
    seen.add(table.block);
    const next = loops ? undefined : nextTable(situation, table);
    tables.push({ ...table, isLast: next === undefined, fault: loops ? ALREADY_A_TABLE : undefined });
    table = next;
  }
  return tables;
}

/** An empty link counts only if bmap is about to fill it. */
export function nextTable({ volume, shape, route }: Situation, table: Pointer): Pointer | undefined {
  const { link, level } = table;
  if (link === undefined || !isDataBlock(volume.superblock, table.block)) return undefined;
  const block = getSlot(volume.read(table.block), link);
  const onPath = table.onPath && route?.indices[level] === link;
  if (block === 0 && !onPath) return undefined;
  const slot = nth(firstSlotOf(volume, table.block), link);
  return { ...shape.child(table, link), index: link, block, level: level + 1, onPath, isLast: false, slot };
}

/** Of the many tables on the way through a list, the one that bmap reads next and the one with its block. */
export function isWhereBmapIs({ route, walked }: Situation, { onPath, level }: Pointer): boolean {
  return onPath && (level === walked || level + 1 === route?.indices.length);
}
