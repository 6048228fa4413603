// How an inode's pointers map logical blocks. Everything that walks or draws a file asks a Shape.

import type { InodeCopy } from './volume.js';

/** What one pointer stands for: a data block at height 0, or else a table. */
export interface Subtree {
  height: number;
  /** The first logical block under it. */
  first: number;
}

export type Pointers = Pick<InodeCopy, 'depth' | 'addrs'>;

export interface Route {
  /** The element of `addrs`, then a slot for each layer of tables. */
  root: number;
  indices: number[];
  /** The arithmetic, such as "1·128 + 0". Empty if there is none to show. */
  formula: string;
}

export interface Shape {
  readonly name: string;
  /** The layers of tables in use. */
  depth(inode: Pointers): number;
  /** How many data blocks the inode can hold without a new root. */
  capacity(inode: Pointers): number;
  /** The depth that the inode must have before it can hold a logical block. */
  depthFor(logical: number): number;
  /** What each element of `addrs` points to. */
  roots(inode: Pointers): Subtree[];
  child(table: Subtree, index: number): Subtree;
  /** The way to a logical block, once the inode is deep enough; undefined if it never can be. */
  route(inode: Pointers, logical: number): Route | undefined;
  /** Set if the inode expands by putting a new root over the old one, and keeps its depth in a field. */
  readonly growsAtRoot: boolean;
}

/** Past any file that a 32-bit size can describe. A greater depth is garbage. */
export const MAX_HEIGHT = 5;

export function expandableShape(slots: number): Shape {
  const depthFor = (logical: number): number => {
    let depth = 0;
    for (let capacity = 1; logical >= capacity; capacity *= slots) depth++;
    return depth;
  };
  return {
    name: 'expandable',
    growsAtRoot: true,
    depth: (inode) => inode.depth,
    capacity: (inode) => slots ** Math.min(inode.depth, MAX_HEIGHT),
    depthFor,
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

/** Direct blocks, then one table in the last element of `addrs`. */
export function classicShape(direct: number, slots: number): Shape {
  return {
    name: 'classic',
    growsAtRoot: false,
    depth: (inode) => (inode.addrs[direct] === 0 ? 0 : 1),
    capacity: () => direct + slots,
    depthFor: (logical) => (logical < direct ? 0 : 1),
    roots: (inode) => inode.addrs.map((_, index) => ({ height: index < direct ? 0 : 1, first: index })),
    child: (table, index) => childOf(table, index, slots),
    route(_inode, logical) {
      if (logical < direct) return { root: logical, indices: [], formula: '' };
      const index = logical - direct;
      return index < slots ? { root: direct, indices: [index], formula: `${direct} + ${index}` } : undefined;
    },
  };
}

function childOf({ height, first }: Subtree, index: number, slots: number): Subtree {
  return { height: height - 1, first: first + index * slots ** (height - 1) };
}

function digits(value: number, count: number, base: number): number[] {
  return Array.from({ length: count }, (_, place) => Math.floor(value / base ** (count - 1 - place)) % base);
}

function terms(indices: number[], base: number): string {
  const weights = ['', `·${base}`, `·${base}²`, `·${base}³`, `·${base}⁴`];
  return indices.map((index, place) => `${index}${weights[indices.length - 1 - place]}`).join(' + ');
}
