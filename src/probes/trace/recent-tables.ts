// The blocks that the kernel has lately used as tables. Nothing on the disk says which blocks are.

/** Far more than a buffer cache holds, so a table is not forgotten between being read and being written. */
const GENERATION = 512;

export interface SavedTables {
  readonly young: ReadonlySet<number>;
  readonly old: ReadonlySet<number>;
}

/** A saved state shares the sets, which are copied before their next change. */
export class RecentTables {
  private young = new Set<number>();
  private old = new Set<number>();
  private shared = false;

  has(block: number): boolean {
    return this.young.has(block) || this.old.has(block);
  }

  add(block: number): void {
    if (this.young.has(block)) return;
    this.own();
    if (this.young.size === GENERATION) [this.old, this.young] = [this.young, new Set()];
    this.young.add(block);
  }

  delete(block: number): void {
    if (!this.has(block)) return;
    this.own();
    this.young.delete(block);
    this.old.delete(block);
  }

  save(): SavedTables {
    this.shared = true;
    return { young: this.young, old: this.old };
  }

  restore(saved: SavedTables): void {
    this.young = saved.young as Set<number>;
    this.old = saved.old as Set<number>;
    this.shared = true;
  }

  private own(): void {
    if (!this.shared) return;
    this.young = new Set(this.young);
    this.old = new Set(this.old);
    this.shared = false;
  }
}
