// A pointer as it is drawn: where it is kept, and the branch that is drawn in front of it.

import type { Slot } from '../tree-view.js';
import type { Subtree } from '../volume/shape.js';
import type { Volume } from '../volume/volume.js';
import type { Foldable } from './fold.js';

export interface Pointer extends Foldable, Subtree {
  slot: Slot;
  /** The pointers between it and the inode. */
  level: number;
  onPath: boolean;
  /** On the way to the file's last block. */
  isLast: boolean;
  fault?: string;
}

export const ALREADY_A_TABLE = 'already a table in this tree';

/** How a row begins, and how the rows under it do. */
export interface Indent {
  own: string;
  below: string;
}

export function firstSlotOf(volume: Volume, table: number): Slot {
  return { block: table, offset: 0, index: 0, address: volume.address(table) };
}

export function nth(first: Slot, index: number): Slot {
  const address = first.address === undefined ? undefined : first.address + 4 * index;
  return { ...first, index, offset: first.offset + 4 * index, address };
}

export function branch(above: string, isLast: boolean): Indent {
  return { own: `${above}${isLast ? '└─' : '├─'}`, below: `${above}${isLast ? '   ' : '│  '}` };
}
