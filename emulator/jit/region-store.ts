// The compiled regions that exist, and the entries that lead into them.
import { PAGE_SHIFT } from '../memory/arena.js';
import { formBlocks } from './blocks.js';
import { compile } from './compiler.js';
import type { Dispatcher } from './dispatcher.js';
import { nestLoops } from './loops.js';
import { TABLE_SIZE } from './module.js';
import type { CodeEntry, InstructionProfile } from './profile.js';
import { pagesOf, type Region } from './region.js';
import { NO_ADDRESS } from './words.js';

export class CompiledRegion {
  /** The instructions whose entry still leads here. */
  readonly entries = new Set<InstructionProfile>();
  /** How often it was left by a path that had never run when it was compiled. */
  sideExits = 0;
  /** How often its stack windows have missed, and since when. */
  windowMisses = 0;
  firstMissAt = 0;

  constructor(
    readonly index: number,
    readonly region: Region,
    /** The physical pages that its code is on. */
    readonly pages: ReadonlySet<number>,
  ) {}
}

export class RegionStore {
  /** How many regions have been dropped. */
  drops = 0;
  private readonly byIndex: (CompiledRegion | undefined)[] = [];
  private readonly freeIndexes: number[] = [];
  private readonly byPage = new Map<number, Set<CompiledRegion>>();

  constructor(private readonly dispatcher: Dispatcher) {}

  at(index: number): CompiledRegion | undefined {
    return this.byIndex[index];
  }

  /** Compiles a region. Its entries take the place of any that older regions had at the same instructions. */
  add(region: Region): CompiledRegion {
    if (this.freeIndexes.length === 0 && this.byIndex.length === TABLE_SIZE) this.dropWhere(() => true);
    const index = this.freeIndexes.pop() ?? this.byIndex.length;
    const blocks = formBlocks(region);
    this.dispatcher.setFunction(index, compile(region, nestLoops(blocks), index));

    const pages = new Set(region.steps.flatMap(pagesOf).map(([, physical]) => physical >>> PAGE_SHIFT));
    const compiled = new CompiledRegion(index, region, pages);
    this.byIndex[index] = compiled;
    for (const { profile, isInlined } of region.steps) if (!isInlined) profile.regions++;
    for (const page of pages) this.byPage.set(page, (this.byPage.get(page) ?? new Set()).add(compiled));
    for (const { isEntry, label, steps } of blocks) {
      const [{ profile, virtual, instruction }] = steps;
      if (isEntry && virtual !== NO_ADDRESS)
        this.setEntry(profile, { virtual, physical: instruction.physical, functionIndex: index, label });
    }
    return compiled;
  }

  drop(compiled: CompiledRegion): void {
    for (const profile of compiled.entries) {
      if (profile.entry) this.dispatcher.forget(profile.entry);
      profile.entry = undefined;
      // It has to prove hot again, since a step or an experiment changes the hooks after a few runs.
      profile.hotness = 0;
    }
    this.drops++;
    for (const { profile, isInlined } of compiled.region.steps) if (!isInlined) profile.regions--;
    for (const page of compiled.pages) this.byPage.get(page)?.delete(compiled);
    this.byIndex[compiled.index] = undefined;
    this.freeIndexes.push(compiled.index);
    this.dispatcher.setFunction(compiled.index, undefined);
  }

  /** Drops the regions with code on this physical page. */
  dropPage(page: number): void {
    for (const compiled of this.byPage.get(page) ?? []) this.drop(compiled);
  }

  dropWhere(isStale: (region: Region) => boolean): void {
    for (const compiled of this.byIndex) if (compiled && isStale(compiled.region)) this.drop(compiled);
  }

  private setEntry(profile: InstructionProfile, entry: CodeEntry): void {
    const old = profile.entry;
    const owner = old && this.byIndex[old.functionIndex];
    if (old && owner) {
      this.dispatcher.forget(old);
      owner.entries.delete(profile);
      if (owner.entries.size === 0 && owner.index !== entry.functionIndex) this.drop(owner);
    }
    profile.entry = entry;
    this.byIndex[entry.functionIndex]?.entries.add(profile);
  }
}
