// One tree under `addrs[0]`, which gets a new root whenever the file outgrows it.

import { childOf, digits, MAX_HEIGHT, type RawInode, type Shape, terms } from '../volume/shape.js';

/** `bias` is the number stored for depth 0: some count the data as a layer. */
export type DepthSource = { field: string; bias: number } | { slot: number; bias: number } | 'size';

export function expandableShape(blockSize: number, source: DepthSource = { field: 'depth', bias: 0 }): Shape {
  const slots = blockSize / 4;
  const depthFor = (logical: number): number => {
    let depth = 0;
    for (let capacity = 1; logical >= capacity; capacity *= slots) depth++;
    return depth;
  };
  const read = ({ size, addrs, fields }: RawInode): number => {
    const bySize = depthFor(Math.ceil(size / blockSize) - 1);
    if (source === 'size') return bySize;
    // A field may be in memory alone, worked out from the size as the inode is loaded.
    const stored: number | undefined = 'slot' in source ? addrs[source.slot] : fields[source.field];
    return stored === undefined ? bySize : Math.max(0, stored - source.bias);
  };
  const place = source === 'size' ? source : 'slot' in source ? `addrs[${source.slot}]` : source.field;
  const isField = source !== 'size' && 'field' in source;
  return {
    name: 'expandable',
    description: `expandable, depth ${source === 'size' ? 'from' : 'in'} ${isField ? `the field "${place}"` : place}`,
    limit: Number.POSITIVE_INFINITY,
    growsAtRoot: true,
    depthKept: { place, read },
    depth: (inode) => inode.depth,
    capacity: (inode) => slots ** Math.min(inode.depth, MAX_HEIGHT),
    depthFor,
    boundaries: (below) => Array.from({ length: MAX_HEIGHT }, (_, depth) => slots ** depth).filter((at) => at < below),
    roots: (inode) => [{ height: inode.depth, first: 0 }],
    child: (table, index) => childOf(table, index, slots),
    route(inode, logical) {
      const height = Math.max(inode.depth, depthFor(logical));
      if (height > MAX_HEIGHT) return undefined;
      const indices = digits(logical, height, slots);
      return { root: 0, indices, formula: height > 1 ? terms(indices, slots) : '' };
    },
  };
}
