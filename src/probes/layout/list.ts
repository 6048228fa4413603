// Direct blocks, then a linked list of tables. Each table gives up one slot to point to the next.

import type { Pointers, Shape } from '../volume/shape.js';

/** A file's depth is the number of tables in its list. */
export function listShape(blockSize: number, direct: number, next: 'first' | 'last'): Shape {
  const perTable = blockSize / 4 - 1;
  const link = next === 'first' ? 0 : perTable;
  const firstData = next === 'first' ? 1 : 0;
  const limit = 2 ** 32 / blockSize;
  const depthFor = (logical: number): number => (logical < direct ? 0 : Math.floor((logical - direct) / perTable) + 1);
  const depth = ({ size }: Pointers): number => depthFor(Math.ceil(size / blockSize) - 1);
  return {
    name: 'linked list',
    description: `linked list (${direct} direct, next table in the ${next} slot)`,
    limit,
    growsAtRoot: false,
    depth,
    capacity: (inode) => direct + depth(inode) * perTable,
    depthFor,
    boundaries: (below) =>
      Array.from({ length: depthFor(Math.min(below, limit) - 1) }, (_, tables) => direct + tables * perTable),
    roots: () =>
      Array.from({ length: direct + 1 }, (_, first) =>
        first < direct ? { height: 0, first } : { height: 1, first, link },
      ),
    child: ({ first }, index) =>
      index === link ? { height: 1, first: first + perTable, link } : { height: 0, first: first + index - firstData },
    route(_inode, logical) {
      if (logical >= limit) return undefined;
      if (logical < direct) return { root: logical, indices: [], formula: '' };
      const [hops, place] = [depthFor(logical) - 1, (logical - direct) % perTable];
      const indices = [...new Array<number>(hops).fill(link), firstData + place];
      return { root: direct, indices, formula: `${direct} + ${hops}·${perTable} + ${place}` };
    },
  };
}
