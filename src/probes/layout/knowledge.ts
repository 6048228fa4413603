// What has been learnt of a kernel's layout so far. It never changes: learning makes a new one, so a checkpoint
// keeps what was known at its time by keeping a reference.

import type { RawInode, Shape } from '../volume/shape.js';
import { explains, type InodeFacts, type Mapping, recognise } from './recognise.js';

/** A mapping with its disk blocks: `tables[i]` is the one in which `slots[i]` was followed. */
export interface Sighting extends Mapping {
  inum: number;
  tables: number[];
  result: number;
}

export interface Knowledge {
  readonly facts: InodeFacts;
  /** Undefined once bmap has done what no known layout would. */
  readonly shape: Shape | undefined;
  /** One mapping of each sort. Any later shape must explain them too. */
  readonly samples: readonly Mapping[];
  /** The highest logical block that was checked. */
  readonly reach: number;
  /** Where the depth comes from the size, which is out of step during a write: each file's root, as last measured. */
  readonly roots: ReadonlyMap<number, { block: number; height: number }>;
  /** Each file's latest calls, oldest first. If the shape is lost, they are all that can be drawn. */
  readonly sightings: ReadonlyMap<number, readonly Sighting[]>;
}

/** For each file. */
const MAX_SIGHTINGS = 1024;
/** Every table of a list is of one more depth, and the first few say all there is to say. */
const DISTINCT_DEPTHS = 4;

export function firstGuess(facts: InodeFacts): Knowledge {
  return { facts, shape: recognise([], facts), samples: [], reach: -1, roots: new Map(), sightings: new Map() };
}

export function learn(known: Knowledge, seen: Sighting): Knowledge {
  let next = known.shape ? revise(known, known.shape, seen) : known;
  if (!isSettled(next)) next = { ...next, sightings: new Map(next.sightings).set(seen.inum, withSighting(next, seen)) };
  if (next.shape?.depthKept?.place !== 'size' || seen.root !== 0) return next;
  const root = { block: seen.tables[0] ?? seen.result, height: seen.slots.length };
  return { ...next, roots: new Map(next.roots).set(seen.inum, root) };
}

/** An inode that has a depth field, or was seen to expand, is not going to turn out to be of an unknown kind. */
export function isSettled({ shape, samples }: Knowledge): boolean {
  if (!shape?.growsAtRoot) return false;
  return shape.depthKept?.place === 'depth' || samples.some(({ slots }) => slots.length > 0);
}

/** 0 in a layout that keeps none. */
export function depthOf({ shape, roots }: Knowledge, inum: number, inode: RawInode): number {
  const root = shape?.depthKept?.place === 'size' ? roots.get(inum) : undefined;
  return root?.block === inode.addrs[0] ? root.height : (shape?.depthKept?.read(inode) ?? 0);
}

/** The first element of `addrs` whose meaning is only a guess. Inodes that look like xv6's own are taken at face value. */
export function firstGuessed({ shape, samples }: Knowledge): number {
  if (!shape || shape.growsAtRoot || shape.name === 'classic') return Number.POSITIVE_INFINITY;
  return Math.max(0, ...samples.map(({ root }) => root)) + 1;
}

function revise(known: Knowledge, shape: Shape, seen: Sighting): Knowledge {
  const reach = Math.max(known.reach, seen.logical);
  const samples = [...known.samples, seen];
  if (explains(shape, seen)) {
    const sort = ({ root, slots }: Mapping): string => `${root} ${Math.min(slots.length, DISTINCT_DEPTHS)}`;
    const isNew = !known.samples.some((sample) => sort(sample) === sort(seen));
    return { ...known, reach, samples: isNew ? samples : known.samples };
  }
  const better = recognise(samples, known.facts);
  // A call that breaks a layout which has held that far is a fault, and is best shown against that layout.
  if (!better && (isSettled(known) || seen.logical <= known.reach)) return { ...known, reach };
  return { ...known, reach, samples, shape: better };
}

function withSighting({ sightings }: Knowledge, seen: Sighting): Sighting[] {
  // The first block of an empty file: whatever was seen under this number belonged to another.
  const earlier = seen.logical === 0 && seen.inode?.size === 0 ? [] : (sightings.get(seen.inum) ?? []);
  return [...earlier.filter(({ logical }) => logical !== seen.logical).slice(1 - MAX_SIGHTINGS), seen];
}
