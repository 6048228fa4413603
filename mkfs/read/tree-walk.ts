// Visits every pointer of a file, in file order. The walk itself trusts nothing and judges nothing: the visitor says
// which tables to enter, and that is what keeps it out of cycles.
import { getSlot, SLOTS_PER_TABLE } from '../format/block.js';
import type { Inode } from '../format/inode.js';
import { capacity, type Layout } from '../format/layout.js';
import type { BlockSource } from '../store/block-source.js';

export interface Pointer {
  /** Where it points; 0 in an unused slot. */
  diskBlock: number;
  /** 0 for a data block; for a table, the layers from it down to the data. */
  height: number;
  /** The first logical block at or below it. */
  logicalBlock: number;
  /** The pointer to the table that holds this one; undefined in the inode's `addrs`. */
  parent: Pointer | undefined;
  slot: number;
}

/** Returns whether to go on into the block, if it is a table. */
export type Visitor = (pointer: Pointer) => boolean;

/** The inode's depth must be at most MAX_DEPTH. */
export function walkTree(disk: BlockSource, layout: Layout, inode: Inode, visit: Visitor): void {
  function descend(parent: Pointer): void {
    if (!visit(parent) || parent.height === 0) return;
    const table = disk.read(parent.diskBlock);
    const height = parent.height - 1;
    for (let slot = 0; slot < SLOTS_PER_TABLE; slot++) {
      const logicalBlock = parent.logicalBlock + slot * capacity(height);
      descend({ diskBlock: getSlot(table, slot), height, logicalBlock, parent, slot });
    }
  }
  for (const [slot, diskBlock] of inode.addrs.entries()) {
    descend({ diskBlock, height: layout.height(slot, inode.depth), logicalBlock: slot, parent: undefined, slot });
  }
}

export function describePlace({ parent, slot }: Pointer): string {
  return parent ? `slot ${slot} of table ${parent.diskBlock}` : `addrs[${slot}]`;
}

/** Whether it points back at a table on the way to it. */
export function closesCycle(pointer: Pointer): boolean {
  for (let above = pointer.parent; above; above = above.parent) if (above.diskBlock === pointer.diskBlock) return true;
  return false;
}
