// Memory as instructions see it, by linear address: the TLB first, then the page tables. An access that faults has
// written nothing, even if it straddles two pages.
import { CPL, CR0, CR3, MIRROR_PAGE, OFFSET_MASK, PAGE_SIZE, TLB_TABLES } from '../memory/arena.js';
import type { PhysicalMemory } from '../memory/physical-memory.js';
import type { Ram } from '../memory/ram.js';
import { type AccessKind, ENTRY_MASK, ENTRY_SHIFT, GUARDED, READ, tagOf, WRITE } from '../memory/tlb.js';
import { CR0_PG } from './control-registers.js';
import { Paging } from './paging.js';

/** Returned in place of a physical address when the access needs the slow path. */
export const MISS = -1;
/** The address space while paging is off. No CR3 names it, since the low bits of CR3 are left out. */
const UNPAGED = 1;

export class Mmu {
  readonly paging: Paging;
  private readonly ram: Ram;
  /** Called when an access needed the guard map to show that it is harmless. */
  onGuardedAccess: (() => void) | undefined;

  constructor(
    private readonly words: Int32Array,
    readonly memory: PhysicalMemory,
  ) {
    this.paging = new Paging(words, memory);
    this.ram = memory.ram;
  }

  /** To be called whenever CR0, CR3 or the privilege level has changed. */
  selectSpace(): void {
    const space = this.words[CR0] & CR0_PG ? this.words[CR3] & ~OFFSET_MASK : UNPAGED;
    this.memory.tlb.select(space, this.inUserMode);
  }

  /** The physical address, if the TLB lets this whole range be accessed as plain RAM; otherwise MISS. */
  lookUp(linear: number, size: number, access: AccessKind): number {
    const { words } = this;
    const entry = (words[TLB_TABLES] + access + ((linear >>> ENTRY_SHIFT) & ENTRY_MASK)) >> 2;
    return words[entry] === tagOf(linear + size - 1) ? (linear + words[entry + 1]) | 0 : MISS;
  }

  /** Like `lookUp` for a long range within one page, for which it is worth consulting the guard map as well. */
  lookUpPlain(linear: number, size: number, access: AccessKind): number {
    const physical = this.lookUp(linear, size, access);
    return physical === MISS ? this.lookUpGuarded(linear, size, access, this.inUserMode) : physical;
  }

  read(linear: number, size: number): number {
    const physical = this.lookUp(linear, size, READ);
    return physical === MISS ? this.readAs(this.inUserMode, linear, size) : this.ram.load(physical, size);
  }

  write(linear: number, size: number, value: number): void {
    const physical = this.lookUp(linear, size, WRITE);
    if (physical === MISS) this.writeAs(this.inUserMode, linear, size, value);
    else this.ram.store(physical, size, value);
  }

  /** Faults as a write would. */
  checkWritable(linear: number, size: number): void {
    if (this.lookUp(linear, size, WRITE) !== MISS) return;
    this.translate(linear, WRITE);
    if (straddles(linear, size)) this.translate(nextPage(linear), WRITE);
  }

  /** The CPU reads and writes its own tables as a supervisor, whatever the privilege level. */
  readAs(user: boolean, linear: number, size: number): number {
    const entry = this.memory.tlb.entry(linear, READ, user);
    if (this.words[entry] === tagOf(linear + size - 1))
      return this.ram.load((linear + this.words[entry + 1]) | 0, size);
    const first = this.translate(linear, READ, user);
    if (!straddles(linear, size)) {
      this.noteGuardedAccess(linear, size, READ, user);
      return this.memory.load(first, size);
    }
    const second = this.translate(nextPage(linear), READ, user);
    let value = 0;
    for (let index = 0; index < size; index++)
      value |= this.memory.load(byteOf(first, second, index), 1) << (index * 8);
    return value;
  }

  writeAs(user: boolean, linear: number, size: number, value: number): void {
    const first = this.translate(linear, WRITE, user);
    if (!straddles(linear, size)) {
      this.noteGuardedAccess(linear, size, WRITE, user);
      this.memory.store(first, size, value);
      return;
    }
    const second = this.translate(nextPage(linear), WRITE, user);
    for (let index = 0; index < size; index++) this.memory.store(byteOf(first, second, index), 1, value >> (index * 8));
  }

  translate(linear: number, access: AccessKind, user = this.inUserMode): number {
    const entry = this.memory.tlb.entry(linear, access, user);
    if ((this.words[entry] | GUARDED) === tagOf(linear)) {
      const physical = (linear + this.words[entry + 1]) | 0;
      if (physical < MIRROR_PAGE) return physical;
    }
    const physical = this.paging.walk(linear, access, user);
    this.memory.cache(linear, physical, access, user);
    return physical;
  }

  /** As `Paging.peek`, but quicker for a page that the guest is using. */
  peek(linear: number, cr3?: number): number | undefined {
    const physical = cr3 === undefined ? this.lookUp(linear | 0, 1, READ) : MISS;
    return physical === MISS ? this.paging.peek(linear, cr3) : physical;
  }

  /** Enters a page into the TLB for writing, if the guest cannot tell. Says whether that turned a miss into a hit. */
  prepareWrite(linear: number): boolean {
    if (this.lookUp(linear, 1, WRITE) !== MISS || !this.paging.isWrittenAlready(linear, this.inUserMode)) return false;
    this.translate(linear, WRITE);
    return this.lookUp(linear, 1, WRITE) !== MISS;
  }

  private get inUserMode(): boolean {
    return this.words[CPL] === 3;
  }

  private lookUpGuarded(linear: number, size: number, access: AccessKind, user: boolean): number {
    const entry = this.memory.tlb.entry(linear, access, user);
    if (this.words[entry] !== (tagOf(linear) ^ GUARDED)) return MISS;
    const physical = (linear + this.words[entry + 1]) | 0;
    return this.memory.guards.covers(physical, size) ? MISS : physical;
  }

  private noteGuardedAccess(linear: number, size: number, access: AccessKind, user: boolean): void {
    if (this.lookUpGuarded(linear, size, access, user) !== MISS) this.onGuardedAccess?.();
  }
}

export function straddles(address: number, size: number): boolean {
  return (address & OFFSET_MASK) + size > PAGE_SIZE;
}

export function nextPage(address: number): number {
  return ((address | OFFSET_MASK) + 1) | 0;
}

function byteOf(first: number, secondPage: number, index: number): number {
  const offset = (first & OFFSET_MASK) + index;
  return offset < PAGE_SIZE ? first + index : secondPage + offset - PAGE_SIZE;
}
