// Names the layout behind what a bmap was seen to do. Every layout that we know is tried, the most usual first.

import {
  type DepthSource,
  expandableLayout,
  indexedLayout,
  type Layout,
  listLayout,
  MAX_HEIGHT,
  type RawInode,
  type SlotPath,
  unknownLayout,
} from '../../../mkfs/index.js';

/** The path that one call took to its block. `root` is -1 if no chain of pointers leads there. */
export interface Mapping extends SlotPath {
  logical: number;
  /** The inode as the call left it, which shows where a depth is stored. */
  inode?: RawInode;
}

export interface InodeFacts {
  /** The length of `addrs`. */
  pointers: number;
  blockSize: number;
  /** The fields that might hold a depth. */
  fields: string[];
  /** Files that mkfs made. They choose among the layouts that explain every mapping. */
  stored?: RawInode[];
}

/** The search is limited to layouts with this many doubly and triply indirect pointers. */
const MAX_TALL_POINTERS = 8;
/** A longer `addrs` would not fit in a block, so no layout is tried for it. */
const MAX_POINTERS = 256;

/**
 * The meaning of a pointer that neither the mappings nor the stored files use is a guess. `readsWell` chooses among
 * the layouts that fit every inode, for a caller that has the tables too.
 */
export function recognise(
  mappings: readonly Mapping[],
  facts: InodeFacts,
  readsWell = (_layout: Layout): boolean => true,
): Layout {
  const stored = facts.stored ?? [];
  let best = { layout: unknownLayout(facts.blockSize), score: -1 };
  for (const layout of candidates(facts)) {
    // An inode with a field named "depth" stays expandable, even if a damaged disk fits another layout better.
    if (best.layout.depthStorage?.where === 'depth' && layout.kind !== 'expandable') break;
    if (!mappings.every((mapping) => explains(layout, mapping))) continue;
    const score = stored.filter((inode) => couldHaveMade(layout, inode)).length;
    if (score === stored.length && readsWell(layout)) return layout;
    if (score > best.score) best = { layout, score };
  }
  return best.layout;
}

export function explains(layout: Layout, { logical, root, slots, inode }: Mapping): boolean {
  const storage = layout.depthStorage;
  // During a write the size lags behind the tree, so a depth that is computed from the size is not compared.
  if (inode && storage && storage.where !== 'size' && storage.read(inode) !== slots.length) return false;
  const path = layout.pathTo(logical, slots.length);
  if (path?.root !== root || path.slots.length !== slots.length) return false;
  return path.slots.every((slot, layer) => slot === slots[layer]);
}

/** Whether the file's last block would lie under the last pointer that it uses, at the depth that it states. */
export function couldHaveMade(layout: Layout, inode: RawInode): boolean {
  if (layout.depthStorage && layout.depthStorage.read(inode) !== layout.depthForSize(inode.size)) return false;
  // A number this small is a depth in a spare slot, not a block.
  const lastUsed = inode.addrs.findLastIndex((block) => block > MAX_HEIGHT + 1);
  return layout.pathTo(Math.ceil(inode.size / layout.blockSize) - 1)?.root === lastUsed;
}

function* candidates(facts: InodeFacts): Generator<Layout> {
  const { pointers, blockSize } = facts;
  if (pointers < 1 || pointers > MAX_POINTERS) return;
  for (const source of depthSources(facts)) yield expandableLayout(blockSize, source);
  for (let direct = pointers - 1; direct >= 0; direct--) {
    const rest = pointers - direct;
    for (const [doubly, triply] of tallPointers(rest)) {
      yield indexedLayout(blockSize, [direct, rest - doubly - triply, doubly, triply]);
    }
    yield listLayout(blockSize, direct, 'last');
    yield listLayout(blockSize, direct, 'first');
  }
}

function depthSources({ pointers, fields }: InodeFacts): DepthSource[] {
  const biased = (place: { field: string } | { slot: number }): DepthSource[] =>
    [0, 1].map((bias) => ({ ...place, bias }));
  // A field named "depth" is taken to be the depth. If bmap does not keep it right, the pane shows that as a fault.
  if (fields.includes('depth')) return biased({ field: 'depth' });
  const spareSlots = Array.from({ length: pointers - 1 }, (_, index) => ({ slot: index + 1 }));
  return [...[...fields.map((field) => ({ field })), ...spareSlots].flatMap(biased), 'size'];
}

/** Each [doubly, triply] count for this many indirect pointers. The usual mixes, which skip no height, come first. */
function tallPointers(indirect: number): [number, number][] {
  const mixes: [number, number][] = [];
  const most = Math.min(indirect, MAX_TALL_POINTERS);
  for (let triply = 0; triply <= most; triply++) {
    for (let doubly = 0; doubly + triply <= most; doubly++) mixes.push([doubly, triply]);
  }
  const heightsWithoutGap = ([doubly, triply]: [number, number]): number =>
    [indirect - doubly - triply, doubly, triply, 0].indexOf(0);
  return mixes.sort((a, b) => heightsWithoutGap(b) - heightsWithoutGap(a));
}
