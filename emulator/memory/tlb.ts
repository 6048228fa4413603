// The translation lookaside buffer. It is coherent: a write to a page table drops the entries made from it. The guest
// therefore cannot tell that it exists, and the debugger may flush it at any time without changing the guest's
// course. It also means that entries can outlive a CR3 reload: each recent address space keeps a bank of its own.
//
// A bank has a table for each privilege and kind of access. An entry is two words: the virtual page's last address
// (the tag), and the amount to add to a virtual address to get the physical one.
import { type Arena, BANK_SPACES, OFFSET_MASK, PAGE_SHIFT, RAM_PAGES, TLB_BASE, TLB_TABLES } from './arena.js';

/** Enough for 256 MiB at once. The host backs only the parts that are used. */
const ENTRIES = 65536;
const TABLE_BYTES = ENTRIES * 8;
/** `(virtual >>> ENTRY_SHIFT) & ENTRY_MASK` is the byte offset of an address's entry in its table. */
export const ENTRY_SHIFT = PAGE_SHIFT - 3;
export const ENTRY_MASK = TABLE_BYTES - 8;

/** A kind of access is also the byte offset of its table. */
export const READ = 0;
export const WRITE = TABLE_BYTES;
export const EXECUTE = 2 * TABLE_BYTES;
export type AccessKind = number;

/** Cleared in a tag: the entry may be used only for bytes that the guard map leaves unmarked. */
export const GUARDED = 1;
const EMPTY = 0;
/** Matches nothing either, but is still on its bank's list. */
const REVOKED = 2;

export const tagOf = (virtual: number): number => virtual | OFFSET_MASK;

const PRIVILEGE_BYTES = 3 * TABLE_BYTES;
const BANK_BYTES = 2 * PRIVILEGE_BYTES;
const BANKS = 16;
/** The address of each bank, which is also that of its tables for the supervisor. */
export const BANK_BASES = Array.from({ length: BANKS }, (_, number) => TLB_BASE + number * BANK_BYTES);
const NO_SPACE = -1;

const tablesOf = (bank: number, user: boolean): number => TLB_BASE + bank * BANK_BYTES + (user ? PRIVILEGE_BYTES : 0);

interface Bank {
  readonly bit: number;
  /** Word indexes of the entries in use. */
  readonly filled: number[];
  readonly tablePages: number[];
}

export class Tlb {
  /** Counts the times that entries were dropped. */
  invalidations = 0;
  private readonly words: Int32Array;
  private readonly banks: Bank[] = BANK_BASES.map((_, number) => ({
    bit: 1 << number,
    filled: [],
    tablePages: [],
  }));
  private nextToEvict = 0;
  /** For each physical page, the banks that have read it as a page table. */
  private readonly tableReaders = new Int32Array(RAM_PAGES);
  /** For each physical page, the entries that may allow writing to it. */
  private readonly writers = new Array<number[] | undefined>(RAM_PAGES);

  constructor(arena: Arena) {
    this.words = arena.words;
    this.words.fill(NO_SPACE, BANK_SPACES, BANK_SPACES + BANKS);
    this.words[TLB_TABLES] = TLB_BASE;
  }

  /** `space` is any number that names the address space. */
  select(space: number, user: boolean): void {
    const current = this.bankNumber;
    const number = this.words[BANK_SPACES + current] === space ? current : this.bankFor(space);
    this.words[TLB_TABLES] = tablesOf(number, user);
  }

  /** The word index of the entry in which this translation belongs. */
  entry(virtual: number, access: AccessKind, user: boolean): number {
    return (tablesOf(this.bankNumber, user) + access + ((virtual >>> ENTRY_SHIFT) & ENTRY_MASK)) >> 2;
  }

  fill(virtual: number, physical: number, access: AccessKind, user: boolean, guarded: boolean): void {
    const entry = this.entry(virtual, access, user);
    if (this.words[entry] === EMPTY) this.bank.filled.push(entry);
    this.words[entry] = tagOf(virtual) ^ (guarded ? GUARDED : 0);
    this.words[entry + 1] = physical - virtual;
    if (access !== WRITE) return;
    const writers = this.writers[physical >>> PAGE_SHIFT];
    if (writers === undefined) this.writers[physical >>> PAGE_SHIFT] = [entry];
    else if (!writers.includes(entry)) writers.push(entry);
  }

  /** Sends the next write to a physical page down the slow path. */
  revokeWrites(page: number): void {
    const writers = this.writers[page];
    if (writers === undefined) return;
    this.invalidations++;
    for (const entry of writers) {
      const tag = this.words[entry];
      if (tag !== EMPTY && (tag + this.words[entry + 1]) >>> PAGE_SHIFT === page) this.words[entry] = REVOKED;
    }
    this.writers[page] = undefined;
  }

  /** Records that the current bank's entries depend on this page's content. */
  noteTable(page: number): void {
    const readers = this.tableReaders[page];
    if (readers & this.bank.bit) return;
    if (readers === 0) this.revokeWrites(page);
    this.tableReaders[page] = readers | this.bank.bit;
    this.bank.tablePages.push(page);
  }

  isTable(page: number): boolean {
    return this.tableReaders[page] !== 0;
  }

  /** Drops every entry that depends on this page's content. */
  tableChanged(page: number): void {
    for (let readers = this.tableReaders[page]; readers !== 0; readers = this.tableReaders[page]) {
      this.empty(this.banks[31 - Math.clz32(readers)]);
    }
  }

  flush(): void {
    for (const bank of this.banks) this.empty(bank);
  }

  /** Translated code changes banks too, so only the arena knows which is in use. */
  private get bankNumber(): number {
    return ((this.words[TLB_TABLES] - TLB_BASE) / BANK_BYTES) | 0;
  }

  private get bank(): Bank {
    return this.banks[this.bankNumber];
  }

  private bankFor(space: number): number {
    for (let number = 0; number < BANKS; number++) if (this.words[BANK_SPACES + number] === space) return number;
    const number = this.nextToEvict++ % BANKS;
    this.empty(this.banks[number]);
    this.words[BANK_SPACES + number] = space;
    return number;
  }

  private empty(bank: Bank): void {
    this.invalidations++;
    for (const entry of bank.filled) this.words[entry] = EMPTY;
    bank.filled.length = 0;
    for (const page of bank.tablePages) this.tableReaders[page] &= ~bank.bit;
    bank.tablePages.length = 0;
  }
}
