// Which disk block serves which of the checker's files, and what points to it. This assumes no layout: a block is data
// if the pattern is in it, any other block allocated by a write is a table, and a pointer is a word that names either.
import type { Pointer, Use } from '../symptoms.js';
import { type UndoLog, UndoMap } from './undo.js';

const KEYS_PER_INODE = 2 ** 32;

export class Ledger {
  readonly uses: UndoMap<Use>;
  private readonly homes: UndoMap<number>;
  private readonly pointers: UndoMap<readonly Pointer[]>;

  constructor(undo: UndoLog) {
    this.uses = new UndoMap(undo);
    this.homes = new UndoMap(undo);
    this.pointers = new UndoMap(undo);
  }

  /** The disk block of a logical block. */
  home(inum: number, logical: number): number | undefined {
    return this.homes.get(inum * KEYS_PER_INODE + logical);
  }

  assign(block: number, use: Use): void {
    this.uses.set(block, use);
    if (use.logical !== undefined) this.homes.set(use.inum * KEYS_PER_INODE + use.logical, block);
  }

  release(block: number): void {
    const use = this.uses.get(block);
    if (use?.logical !== undefined) this.homes.set(use.inum * KEYS_PER_INODE + use.logical, undefined);
    this.uses.set(block, undefined);
    this.pointers.set(block, undefined);
  }

  blocksOf(inum: number): number[] {
    return [...this.uses.entries()].filter(([, use]) => use.inum === inum).map(([block]) => block);
  }

  /** Of several, the one in a table: an inode may also keep a short cut to the end of a list. */
  pointerTo(block: number): Pointer | undefined {
    const pointers = this.pointers.get(block);
    return pointers?.find(({ table }) => table !== 0 && table < block) ?? pointers?.[0];
  }

  link(block: number, pointer: Pointer): void {
    this.pointers.set(block, [...(this.pointers.get(block) ?? []), pointer]);
  }

  unlink(block: number, { table, slot }: Pointer): void {
    const others = this.pointers.get(block)?.filter((other) => other.table !== table || other.slot !== slot);
    this.pointers.set(block, others);
  }

  routesOf(inum: number): (logical: number) => string | undefined {
    return (logical) => {
      const home = this.home(inum, logical);
      const route = home === undefined ? undefined : this.route(home);
      return route && routeText(route);
    };
  }

  /** The pointers that lead to a block, starting with the inode's. Undefined if they do not start there. */
  route(block: number): Pointer[] | undefined {
    const route: Pointer[] = [];
    const seen = new Set<number>();
    for (let at = block; at !== 0; at = route[route.length - 1].table) {
      const pointer = this.pointerTo(at);
      if (!pointer || seen.has(at)) return undefined;
      seen.add(at);
      route.push(pointer);
    }
    return route.reverse();
  }
}

/** Such as "addrs[0] → slot 1 → slot 5". It names no disk block, so files of one size have the same. */
export function routeText(route: readonly Pointer[]): string {
  return route.map(({ table, slot }) => (table === 0 ? `addrs[${slot}]` : `slot ${slot}`)).join(' → ');
}
