// Where a pointer is kept, and the branch that is drawn in front of it.

import type { Slot } from '../tree-view.js';

/** How a row begins, and how the rows under it do. */
export interface Indent {
  own: string;
  below: string;
}

export function nth(first: Slot, index: number): Slot {
  const address = first.address === undefined ? undefined : first.address + 4 * index;
  return { ...first, index, offset: first.offset + 4 * index, address };
}

export function branch(above: string, isLast: boolean): Indent {
  return { own: `${above}${isLast ? '└─' : '├─'}`, below: `${above}${isLast ? '   ' : '│  '}` };
}
