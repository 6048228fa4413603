// Unix's way: each element of `addrs` has a height for good. Direct blocks come first, then ever taller trees.

import { childOf, digits, type Shape, type Subtree, terms } from '../volume/shape.js';

const NAMES = ['direct', 'singly indirect', 'doubly indirect', 'triply indirect'];
const CLASSIC_MIX = '12+1';

/** `counts[h]` pointers have height h: xv6's own inode is [12, 1]. */
export function indexedShape(blockSize: number, counts: number[]): Shape {
  const slots = blockSize / 4;
  const roots: Subtree[] = [];
  let limit = 0;
  for (const [height, count] of counts.entries()) {
    for (let made = 0; made < count; made++, limit += slots ** height) roots.push({ height, first: limit });
  }
  const rootOf = (logical: number): number => roots.findLastIndex(({ first }) => first <= logical);
  const tallest = counts.findLastIndex((count) => count > 0);
  const mix = counts.slice(0, tallest + 1).join('+');
  const name = mix === CLASSIC_MIX ? 'classic' : NAMES[tallest];
  return {
    name,
    description: mix === CLASSIC_MIX ? name : `${name} (${mix})`,
    limit,
    growsAtRoot: false,
    depth: (inode) => roots.findLast((_, index) => inode.addrs[index] !== 0)?.height ?? 0,
    capacity: () => limit,
    depthFor: (logical) => roots[rootOf(logical)].height,
    boundaries: (below) =>
      roots
        .filter(({ height, first }, index) => index > 0 && height > roots[index - 1].height && first < below)
        .map(({ first }) => first),
    roots: () => roots,
    child: (table, index) => childOf(table, index, slots),
    route(_inode, logical) {
      if (logical >= limit) return undefined;
      const root = rootOf(logical);
      const { height, first } = roots[root];
      const indices = digits(logical - first, height, slots);
      return { root, indices, formula: height === 0 ? '' : `${first} + ${terms(indices, slots)}` };
    },
  };
}
