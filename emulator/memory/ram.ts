// Guest RAM, by physical address, and its copy-on-write versions. Whoever writes to a page calls `touch` first; the
// MMU does so as it hands out a TLB entry for writing, so the fast path pays nothing.
//
// A kernel typically fills each free page with one value and links it into a list through its first word. Until more
// than that happens to a page, those two words are kept aside and the page is not "backed": the host gives it no memory.
// Only backed pages are in `bytes`, and only they may be entered into the TLB.
import { type Arena, PAGE_SHIFT, PAGE_SIZE, RAM_BASE, RAM_PAGES, RAM_SIZE } from './arena.js';
import { CowTable, type CowVersion } from './cow-table.js';

const PAGE_WORDS = PAGE_SIZE / 4;
/** Backed from the start, since devices and firmware use it directly. */
const LOW_MEMORY_PAGES = 0x10_0000 / PAGE_SIZE;
/** A page whose first word is used more often than this between fills is better off on the fast path. */
const MAX_LINK_USES = 4;

/** A saved page: its last word stands for all the remaining ones, and a page of zeros is not stored at all. */
type PageImage = Int32Array;
export type RamVersion = CowVersion<PageImage>;

export function isRam(physical: number): boolean {
  return physical >>> 0 < RAM_SIZE;
}

export class Ram {
  readonly bytes: Uint8Array;
  private readonly words: Int32Array;
  private readonly view: DataView;
  private readonly buffer: Buffer;
  private readonly backed = new Uint8Array(RAM_PAGES).fill(1, 0, LOW_MEMORY_PAGES);
  /** For each page that is not backed: its first word, the value of all others, and how often the first was used. */
  private readonly links = new Int32Array(RAM_PAGES);
  private readonly fillers = new Int32Array(RAM_PAGES);
  private readonly linkUses = new Uint8Array(RAM_PAGES);
  private readonly saved = new CowTable<PageImage>();
  private readonly isDirty = new Uint8Array(RAM_PAGES);
  /** Pages that may differ from `saved`. */
  readonly dirtyPages: number[] = [];
  onTouch: ((page: number) => void) | undefined;

  constructor(arena: Arena) {
    this.bytes = new Uint8Array(arena.memory.buffer, RAM_BASE);
    this.words = new Int32Array(arena.memory.buffer, RAM_BASE);
    this.buffer = Buffer.from(arena.memory.buffer, RAM_BASE);
    this.view = new DataView(arena.memory.buffer, RAM_BASE);
  }

  /** For a backed page, as is `store`. */
  load(physical: number, size: number): number {
    if (size === 4) return this.view.getInt32(physical, true);
    return size === 1 ? this.bytes[physical] : this.view.getUint16(physical, true);
  }

  store(physical: number, size: number, value: number): void {
    if (size === 4) this.view.setInt32(physical, value, true);
    else if (size === 1) this.bytes[physical] = value;
    else this.view.setUint16(physical, value, true);
  }

  /** For any page, as is `write`. The access lies within it. */
  read(physical: number, size: number): number {
    return this.isLink(physical, size) ? this.links[physical >>> PAGE_SHIFT] : this.load(physical, size);
  }

  write(physical: number, size: number, value: number): void {
    if (this.isLink(physical, size)) this.links[physical >>> PAGE_SHIFT] = value;
    else this.store(physical, size, value);
  }

  /** A view of any range. */
  range(physical: number, length: number): Uint8Array {
    for (let page = physical >>> PAGE_SHIFT; page * PAGE_SIZE < physical + length; page++) this.back(page);
    return this.bytes.subarray(physical, physical + length);
  }

  /** Whether a range within one page equals the part of `bytes` from `start` on. */
  holds(physical: number, bytes: Uint8Array, start: number, length: number): boolean {
    this.back(physical >>> PAGE_SHIFT);
    return this.buffer.compare(bytes, start, start + length, physical, physical + length) === 0;
  }

  page(page: number): Uint8Array {
    return this.range(page << PAGE_SHIFT, PAGE_SIZE);
  }

  /** Backs the page that the guest is about to access here, unless that seems needless. Says whether it is backed. */
  backFor(physical: number): boolean {
    const page = physical >>> PAGE_SHIFT;
    if (!this.backed[page] && physical === page << PAGE_SHIFT && this.linkUses[page]++ < MAX_LINK_USES) return false;
    this.back(page);
    return true;
  }

  back(page: number): void {
    if (this.backed[page]) return;
    this.backed[page] = 1;
    const first = page * PAGE_WORDS;
    if (this.fillers[page] !== 0) this.words.fill(this.fillers[page], first, first + PAGE_WORDS);
    if (this.links[page] !== this.fillers[page]) this.words[first] = this.links[page];
  }

  /** Sets all of a page, if it is not backed, and says whether it did. */
  fillUnbacked(page: number, filler: number, link = filler): boolean {
    // `onTouch` may back the page.
    if (!this.backed[page]) this.touch(page);
    if (this.backed[page]) return false;
    this.links[page] = link;
    this.fillers[page] = filler;
    this.linkUses[page] = 0;
    return true;
  }

  touch(page: number): void {
    this.onTouch?.(page);
    if (this.isDirty[page]) return;
    this.isDirty[page] = 1;
    this.dirtyPages.push(page);
  }

  save(): RamVersion {
    for (const page of this.dirtyPages) this.saved.set(page, this.imageOf(page));
    this.markClean();
    return this.saved.save();
  }

  /** `replace` must put the given content into the page; the content is valid only during the call. */
  restore(version: RamVersion, replace: (page: number, content: Uint8Array) => void): void {
    const pages = new Set([...this.dirtyPages, ...this.saved.differences(version)]);
    this.saved.restore(version);
    const words = new Int32Array(PAGE_WORDS);
    const content = new Uint8Array(words.buffer);
    for (const page of pages) {
      const image = this.saved.get(page) ?? ZEROS;
      const filler = image[image.length - 1];
      if (image.length <= 2 && this.fillUnbacked(page, filler, image[0])) continue;
      words.set(image);
      words.fill(filler, image.length);
      replace(page, content);
    }
    this.markClean();
  }

  /** Any other access backs the page. */
  private isLink(physical: number, size: number): boolean {
    const page = physical >>> PAGE_SHIFT;
    if (this.backed[page]) return false;
    if (size === 4 && physical === page << PAGE_SHIFT) return true;
    this.back(page);
    return false;
  }

  private imageOf(page: number): PageImage | undefined {
    if (this.backed[page]) return shortened(this.words, page * PAGE_WORDS, PAGE_WORDS);
    UNBACKED[0] = this.links[page];
    UNBACKED[1] = this.fillers[page];
    return shortened(UNBACKED, 0, 2);
  }

  private markClean(): void {
    for (const page of this.dirtyPages) this.isDirty[page] = 0;
    this.dirtyPages.length = 0;
  }
}

const ZEROS = Int32Array.of(0);
/** Scratch, since a boot leaves tens of thousands of such pages to save. */
const UNBACKED = new Int32Array(2);

function shortened(words: Int32Array, first: number, length: number): PageImage | undefined {
  let last = first + length - 1;
  const filler = words[last];
  while (last > first && words[last - 1] === filler) last--;
  return last === first && filler === 0 ? undefined : words.slice(first, last + 1);
}
