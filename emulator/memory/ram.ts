// Guest RAM, by physical address, and its copy-on-write versions. Whoever writes to a page calls `touch` first; the
// MMU does so as it hands out a TLB entry for writing, so the fast path pays nothing.
import { type Arena, PAGE_SHIFT, PAGE_SIZE, RAM_BASE, RAM_PAGES, RAM_SIZE } from './arena.js';
import { CowTable, type CowVersion } from './cow-table.js';

const PAGE_WORDS = PAGE_SIZE / 4;

/**
 * A saved page: its last word stands for all the remaining ones, and a page of zeros is not stored at all. xv6 fills
 * every free page with junk behind a link pointer, which would otherwise cost a second copy of the whole RAM.
 */
type PageImage = Int32Array;
export type RamVersion = CowVersion<PageImage>;

export function isRam(physical: number): boolean {
  return physical >>> 0 < RAM_SIZE;
}

export class Ram {
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  private readonly view: DataView;
  private readonly saved = new CowTable<PageImage>();
  private readonly isDirty = new Uint8Array(RAM_PAGES);
  /** Pages that may differ from `saved`. */
  readonly dirtyPages: number[] = [];
  onTouch: ((page: number) => void) | undefined;

  constructor(arena: Arena) {
    this.bytes = new Uint8Array(arena.memory.buffer, RAM_BASE);
    this.words = new Int32Array(arena.memory.buffer, RAM_BASE);
    this.view = new DataView(arena.memory.buffer, RAM_BASE);
  }

  load(physical: number, size: number): number {
    if (size === 4) return this.view.getInt32(physical, true);
    return size === 1 ? this.bytes[physical] : this.view.getUint16(physical, true);
  }

  store(physical: number, size: number, value: number): void {
    if (size === 4) this.view.setInt32(physical, value, true);
    else if (size === 1) this.bytes[physical] = value;
    else this.view.setUint16(physical, value, true);
  }

  page(page: number): Uint8Array {
    return this.bytes.subarray(page << PAGE_SHIFT, (page + 1) << PAGE_SHIFT);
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
      const image = this.saved.get(page) ?? Int32Array.of(0);
      words.set(image);
      words.fill(image[image.length - 1], image.length);
      replace(page, content);
    }
    this.markClean();
  }

  private imageOf(page: number): PageImage | undefined {
    const { words } = this;
    const first = page * PAGE_WORDS;
    let last = first + PAGE_WORDS - 1;
    const filler = words[last];
    while (last > first && words[last - 1] === filler) last--;
    return last === first && filler === 0 ? undefined : words.slice(first, last + 1);
  }

  private markClean(): void {
    for (const page of this.dirtyPages) this.isDirty[page] = 0;
    this.dirtyPages.length = 0;
  }
}
