// Names the layout behind what a bmap was seen to do. Every layout that we know is tried, the most usual first.

import { MAX_HEIGHT, type Pointers, type RawInode, type Shape } from '../volume/shape.js';
import { type DepthSource, expandableShape } from './expandable.js';
import { indexedShape } from './indexed.js';
import { listShape } from './list.js';

/** The way that one call took to its block. */
export interface Mapping {
  logical: number;
  /** The element of `addrs` where it began, or -1 if no chain of pointers leads to the block. */
  root: number;
  /** The slot followed in each table, from the top. */
  slots: number[];
  /** As the call left it. This tells where a depth is kept. */
  inode?: RawInode;
}

export interface InodeFacts {
  /** The length of `addrs`. */
  pointers: number;
  blockSize: number;
  /** The fields that might hold a depth. */
  fields: string[];
  /** Files that mkfs made. They settle what bmap has not shown yet, but never overrule it. */
  stored?: RawInode[];
}

/** Layouts with more tall trees than this would only lengthen the search. */
const MAX_TALL_POINTERS = 8;
/** An `addrs` that is longer fills a block by itself, and is no inode's. */
const MAX_POINTERS = 256;

/** Pointers that neither the mappings nor the stored files use are guessed. */
export function recognise(mappings: readonly Mapping[], facts: InodeFacts): Shape | undefined {
  const stored = facts.stored ?? [];
  let best: { shape: Shape; score: number } | undefined;
  for (const shape of candidates(facts)) {
    // A damaged disk must not talk us out of a field that is named for the job.
    if (best?.shape.depthKept?.place === 'depth' && !shape.growsAtRoot) break;
    if (!mappings.every((mapping) => explains(shape, mapping))) continue;
    const score = stored.filter((inode) => couldHaveMade(shape, inode, facts.blockSize)).length;
    if (score === stored.length) return shape;
    if (!best || score > best.score) best = { shape, score };
  }
  return best?.shape;
}

export function explains(shape: Shape, { logical, root, slots, inode }: Mapping): boolean {
  const { depthKept } = shape;
  // While a write is under way the size lags behind the tree, so it is held to nothing.
  if (inode && depthKept && depthKept.place !== 'size' && depthKept.read(inode) !== slots.length) return false;
  const route = shape.route({ depth: slots.length, addrs: [], size: 0 }, logical);
  if (route?.root !== root || route.indices.length !== slots.length) return false;
  return route.indices.every((index, layer) => index === slots[layer]);
}

/** Whether the file's last block would lie under the last pointer that it uses, at the depth that it states. */
function couldHaveMade(shape: Shape, inode: RawInode, blockSize: number): boolean {
  const last = Math.ceil(inode.size / blockSize) - 1;
  if (shape.depthKept && shape.depthKept.read(inode) !== shape.depthFor(last)) return false;
  const pointers: Pointers = { ...inode, depth: 0 };
  // A number this small is a depth in a spare slot, not a block.
  return shape.route(pointers, last)?.root === inode.addrs.findLastIndex((block) => block > MAX_HEIGHT + 1);
}

function* candidates(facts: InodeFacts): Generator<Shape> {
  const { pointers, blockSize } = facts;
  if (pointers < 1 || pointers > MAX_POINTERS) return;
  for (const source of depthSources(facts)) yield expandableShape(blockSize, source);
  for (let direct = pointers - 1; direct >= 0; direct--) {
    const rest = pointers - direct;
    for (const [doubly, triply] of tallPointers(rest)) {
      yield indexedShape(blockSize, [direct, rest - doubly - triply, doubly, triply]);
    }
    yield listShape(blockSize, direct, 'last');
    yield listShape(blockSize, direct, 'first');
  }
}

function depthSources({ pointers, fields }: InodeFacts): DepthSource[] {
  const biased = (place: { field: string } | { slot: number }): DepthSource[] =>
    [0, 1].map((bias) => ({ ...place, bias }));
  // A kernel with a field of this name means to use it. If it does not, that is a fault to show, not another layout.
  if (fields.includes('depth')) return biased({ field: 'depth' });
  const spareSlots = Array.from({ length: pointers - 1 }, (_, index) => ({ slot: index + 1 }));
  return [...[...fields.map((field) => ({ field })), ...spareSlots].flatMap(biased), 'size'];
}

/** How many of the indirect pointers are doubly and triply so. Most inodes have one more layer in each. */
function tallPointers(indirect: number): [number, number][] {
  const mixes: [number, number][] = [];
  const most = Math.min(indirect, MAX_TALL_POINTERS);
  for (let triply = 0; triply <= most; triply++) {
    for (let doubly = 0; doubly + triply <= most; doubly++) mixes.push([doubly, triply]);
  }
  const unbrokenLayers = ([doubly, triply]: [number, number]): number =>
    [indirect - doubly - triply, doubly, triply, 0].indexOf(0);
  return mixes.sort((a, b) => unbrokenLayers(b) - unbrokenLayers(a));
}
