// How an inode's pointers map logical blocks. Everything that walks or draws a file asks a Shape.
// The shapes themselves are in ../layout/.

import type { InodeCopy } from './volume.js';

/** What one pointer stands for: a data block at height 0, or else a table. */
export interface Subtree {
  height: number;
  /** The first logical block under it. */
  first: number;
  /** In a list of tables, the slot that leads to the next one. */
  link?: number;
}

export type Pointers = Pick<InodeCopy, 'depth' | 'addrs' | 'size'>;

/** An inode before anyone knows what its numbers mean. `fields` are those that might hold a depth. */
export interface RawInode {
  size: number;
  addrs: number[];
  fields: Record<string, number>;
}

export interface Route {
  /** The element of `addrs`, then a slot for each layer of tables. */
  root: number;
  indices: number[];
  /** The arithmetic, such as "1·128 + 0". Empty if there is none to show. */
  formula: string;
}

export interface Shape {
  /** The family, such as "doubly indirect". */
  readonly name: string;
  /** With the details, such as "doubly indirect (11+1+1)". */
  readonly description: string;
  /** The most data blocks that a file can have. */
  readonly limit: number;
  /** Set if the inode expands by putting a new root over the old one. */
  readonly growsAtRoot: boolean;
  /** Where such an inode keeps its depth, as C would name it, and how to read it. */
  readonly depthKept?: { place: string; read(inode: RawInode): number };
  /** The layers of tables in use. */
  depth(inode: Pointers): number;
  /** How many data blocks the inode can hold without a new root, or a new table in its list. */
  capacity(inode: Pointers): number;
  /** The depth that the inode must have before it can hold a logical block. */
  depthFor(logical: number): number;
  /** The logical blocks below a bound at which `depthFor` rises. */
  boundaries(below: number): number[];
  /** What each element of `addrs` points to. Spare ones at the end are left out. */
  roots(inode: Pointers): Subtree[];
  child(table: Subtree, index: number): Subtree;
  /** The way to a logical block, once the inode is deep enough; undefined if it never can be. */
  route(inode: Pointers, logical: number): Route | undefined;
}

/** Past any file that a 32-bit size can describe. A greater depth is garbage. */
export const MAX_HEIGHT = 5;

/** For a tree in which every table has the same number of slots. */
export function childOf({ height, first }: Subtree, index: number, slots: number): Subtree {
  return { height: height - 1, first: first + index * slots ** (height - 1) };
}

export function digits(value: number, count: number, base: number): number[] {
  return Array.from({ length: count }, (_, place) => Math.floor(value / base ** (count - 1 - place)) % base);
}

export function terms(indices: number[], base: number): string {
  const weights = ['', `·${base}`, `·${base}²`, `·${base}³`, `·${base}⁴`];
  return indices.map((index, place) => `${index}${weights[indices.length - 1 - place]}`).join(' + ');
}
