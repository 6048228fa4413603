// The rules for what one write may do to the disk. They hold for every layout: each logical block has one disk block of
// its own, for good; that block and its tables were allocated; nothing falls out of the tree; nothing is allocated in vain.
import type { Internals } from '../guest/internals.js';
import { logicalBlocksIn, type Span, type TestFile, wordsOf } from '../guest/pattern.js';
import { Failure, type Pointer, type Symptom } from '../symptoms.js';
import type { Changes, DiskWatch } from './disk-watch.js';
import type { Ledger } from './ledger.js';

export interface Write {
  file: TestFile;
  version: number;
  span: Span;
  changes: Changes;
}

export interface Effect {
  /** The way to the last logical block that the write added, if it added one and pointers lead there. */
  route?: Pointer[];
  /** Whether the first pointer of that route pointed elsewhere before. */
  replacedRoot: boolean;
  /** Set if the data cannot be found by following plain block numbers. Not a fault in itself: think of extents. */
  puzzle?: Symptom;
  /** Faults that damage no data. */
  lapses: Symptom[];
}

interface Edit {
  pointer: Pointer;
  before: number;
  after: number;
}

export class WriteRules {
  constructor(
    private readonly internals: Internals,
    private readonly watch: DiskWatch,
    private readonly ledger: Ledger,
  ) {}

  /** Enters a write in the ledger. Throws a Failure if it broke a rule. */
  judge(write: Write, followsPointers: boolean): Effect {
    const { file, span, changes } = write;
    const { blockSize } = this.internals;
    const homes = this.findHomes(write);
    const { added, fault } = this.enterData(write, homes);
    for (const block of changes.allocated) {
      if (!this.ledger.uses.get(block)) this.ledger.assign(block, { inum: file.inum });
    }
    // Also after a fault, whose diagnosis wants the tree as the write has left it.
    const edits = followsPointers ? this.enterPointers(write, new Set(homes.values())) : [];
    if (fault) throw new Failure(fault);
    const lapses: Symptom[] = changes.direct
      .filter(({ block }) => changes.commits.length > 0 && this.ledger.uses.get(block)?.logical === undefined)
      .map((direct) => ({ kind: 'bypass', ...direct }));
    if (!followsPointers) return { replacedRoot: false, lapses };

    for (let logical = Math.floor(span.from / blockSize); logical * blockSize < span.to; logical++) {
      if (!homes.has(logical)) return { replacedRoot: false, lapses, puzzle: { kind: 'vanished', logical } };
    }
    this.checkPointers(write, edits);
    const needed = new Set(added.map(([, block]) => block));
    let route: Pointer[] | undefined;
    for (const [index, [logical, block]] of added.entries()) {
      // Most blocks hang in the same table as the one before.
      if (index < added.length - 1 && needed.has(this.ledger.pointerTo(block)?.table ?? -1)) continue;
      route = this.ledger.route(block);
      if (!route) return { replacedRoot: false, lapses, puzzle: { kind: 'unreachable', logical, block } };
      for (const { table } of route) needed.add(table);
    }
    const unneeded = [...changes.allocated].find((block) => !needed.has(block));
    if (unneeded) lapses.push({ kind: 'unneeded', block: unneeded, pointer: this.ledger.pointerTo(unneeded) });
    const root = edits.find(({ pointer }) => pointer.table === 0 && pointer.slot === route?.[0].slot);
    return { route, replacedRoot: root !== undefined && root.before !== 0, lapses };
  }

  /** The disk blocks in which the written bytes turn up, by logical block. */
  private findHomes({ file, version, span, changes }: Write): Map<number, number> {
    const homes = new Map<number, number>();
    for (const [block, { after }] of changes.blocks) {
      for (const logical of logicalBlocksIn(after, file.tag, version, span)) homes.set(logical, block);
    }
    return homes;
  }

  /** Gives the logical blocks that are new, in order, each with its disk block. It stops at the first fault. */
  private enterData(write: Write, homes: Map<number, number>): { added: [number, number][]; fault?: Symptom } {
    const { ledger } = this;
    const { file, changes } = write;
    const added: [number, number][] = [];
    for (const [logical, block] of [...homes].sort(([a], [b]) => a - b)) {
      const [home, use] = [ledger.home(file.inum, logical), ledger.uses.get(block)];
      if (home === block) continue;
      if (home !== undefined) return { added, fault: { kind: 'moved', logical, from: home, to: block } };
      if (use || !changes.allocated.has(block)) {
        const isFree = this.watch.isFree(block);
        const marked = this.unused(changes, homes);
        // A block that balloc has just marked in vain shows that it is balloc which is confused, and not bmap.
        const isShared = use
          ? !(marked.length > 0 && this.isNewlyNamed(block, changes))
          : !isFree && marked.length === 0;
        const fault: Symptom = isShared
          ? { kind: 'shared', logical, block, use }
          : { kind: 'unallocated', block, isFree, logical, marked };
        return { added, fault };
      }
      ledger.assign(block, { inum: file.inum, logical });
      added.push([logical, block]);
    }
    return { added };
  }

  private isNewlyNamed(block: number, changes: Changes): boolean {
    return [...changes.blocks.values()].some(
      ({ before, after }) => wordsOf(after).includes(block) && !wordsOf(before).includes(block),
    );
  }

  private unused(changes: Changes, homes: Map<number, number>): number[] {
    const named = new Set(homes.values());
    for (const { after } of changes.blocks.values()) for (const word of wordsOf(after)) named.add(word);
    return [...changes.allocated].filter((block) => !named.has(block));
  }

  private enterPointers(write: Write, homes: Set<number>): Edit[] {
    const { ledger } = this;
    const edits = this.edits(write).filter(({ pointer }) => pointer.table === 0 || !homes.has(pointer.table));
    const isOwn = (block: number): boolean => ledger.uses.get(block)?.inum === write.file.inum;
    for (const { pointer, before, after } of edits) {
      if (isOwn(before)) ledger.unlink(before, pointer);
      if (isOwn(after)) ledger.link(after, pointer);
    }
    return edits;
  }

  private checkPointers(write: Write, edits: Edit[]): void {
    const { ledger } = this;
    const isOwn = (block: number): boolean => ledger.uses.get(block)?.inum === write.file.inum;
    const marked = [...write.changes.allocated].filter((block) => !ledger.pointerTo(block));
    for (const { pointer, before, after } of edits) {
      const isStray = marked.length > 0 && !isOwn(after) && write.changes.blocks.has(after) && after !== 0;
      if (isStray && this.internals.disk.area(after) === 'data') {
        throw new Failure({ kind: 'unallocated', block: after, isFree: this.watch.isFree(after), marked });
      }
      if (isOwn(before) && !ledger.pointerTo(before)) {
        const holdsData = ledger.uses.get(after)?.logical !== undefined;
        throw new Failure({ kind: 'dropped', block: before, pointer, replacement: after, holdsData });
      }
    }
  }

  /** The words that changed in the file's `addrs` and in its tables. */
  private edits({ file: { inum }, changes }: Write): Edit[] {
    const { internals } = this;
    const edits: Edit[] = [];
    const compare = (table: number, old: ArrayLike<number> | undefined, now: ArrayLike<number>): void => {
      for (let slot = 0; slot < now.length; slot++) {
        const before = old?.[slot] ?? 0;
        if (before !== now[slot]) edits.push({ pointer: { table, slot }, before, after: now[slot] });
      }
    };
    for (const [block, { before, after }] of changes.blocks) {
      const use = this.ledger.uses.get(block);
      if (block === internals.inodeBlock(inum)) {
        const [old, now] = [before, after].map((bytes) => internals.storedInode(inum, bytes).words('addrs'));
        compare(0, old, now);
      } else if (use?.inum === inum && use.logical === undefined) {
        compare(block, changes.allocated.has(block) ? undefined : wordsOf(before), wordsOf(after));
      }
    }
    return edits;
  }
}
