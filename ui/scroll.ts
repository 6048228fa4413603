// Which part of a long list is visible, and where its cursor is.
import { type Binding, dispatch, type Hint } from './bindings.js';

export interface Scrollable {
  readonly height: number;
  move(rows: number): void;
  /** In a list with a cursor: puts it on an item, or moves the list under it. */
  moveTo?(index: number): void;
  scrollBy?(rows: number): void;
  /** Undoes the user's scrolling, in a list that tracks the program. */
  follow?(): void;
}

export interface Extent {
  readonly from: number;
  readonly total: number;
}

export const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));

/** The top row nearest to `from` at which all of `rows` are visible, with a margin of one row if there is room. */
function scrollToShow(from: number, rows: readonly number[], height: number): number {
  const [first, last] = [Math.min(...rows), Math.max(...rows)];
  const spare = height - (last - first + 1);
  if (spare < 0) return first;
  const margin = Math.min(1, spare >> 1);
  return clamp(from, last + margin + 1 - height, first - margin);
}

const WHEEL_ROWS = 3;

export function scrollBindings(target: () => Scrollable): Binding[] {
  const page = (): number => Math.max(1, target().height - 1);
  return [
    { keys: ['up', 'k'], help: 'Up a row.', run: () => target().move(-1) },
    { keys: ['down', 'j'], help: 'Down a row.', run: () => target().move(1) },
    { keys: ['pageup'], help: 'Up a page.', run: () => target().move(-page()) },
    { keys: ['pagedown'], help: 'Down a page.', run: () => target().move(page()) },
    { keys: ['home', 'g'], help: 'To the top.', run: () => target().move(-Infinity) },
    { keys: ['end', 'G'], help: 'To the bottom.', run: () => target().move(Infinity) },
    {
      keys: ['wheelup', 'wheeldown'],
      help: 'Scroll what is under the mouse.',
      run: (key) => {
        const list = target();
        (list.scrollBy ?? list.move).call(list, key === 'wheelup' ? -WHEEL_ROWS : WHEEL_ROWS);
      },
    },
  ];
}

/** Returns false if the key is not one that scrolls. */
export function scrollByKey(target: Scrollable, key: string): boolean {
  const bindings = scrollBindings(() => target);
  return dispatch(bindings, key);
}

/** For a popup of text that scrolls. */
export const POPUP_HINTS: readonly Hint[] = [
  { keys: ['down'], hint: 'more' },
  { keys: ['pagedown'], hint: 'page' },
  { keys: ['escape'], hint: 'close' },
];

/** A scroll position with no cursor. If `origin` is 'end' it follows the list's end, until the user scrolls up. */
export class Scroll implements Scrollable, Extent {
  from = 0;
  total = 0;
  height = 1;
  private isAtEnd = true;
  private moved = false;

  constructor(private readonly origin: 'start' | 'end' = 'start') {}

  private get last(): number {
    return Math.max(0, this.total - this.height);
  }

  get overflows(): boolean {
    return this.last > 0;
  }

  get hasMore(): boolean {
    return this.from < this.last;
  }

  /** The visible items. Those at the `pointed` indices are kept visible until the user scrolls. */
  show<T>(items: readonly T[], height: number, pointed: readonly number[] = []): T[] {
    this.total = items.length;
    this.height = Math.max(1, height);
    this.from = this.origin === 'end' && this.isAtEnd ? this.last : Math.min(this.from, this.last);
    if (pointed.length > 0 && !this.moved)
      this.from = clamp(scrollToShow(this.from, pointed, this.height), 0, this.last);
    return items.slice(this.from, this.from + this.height);
  }

  move(rows: number): void {
    this.from = clamp(this.from + rows, 0, this.last);
    this.isAtEnd = this.from === this.last;
    this.moved = true;
  }

  reset(): void {
    this.from = 0;
    this.isAtEnd = true;
    this.moved = false;
  }
}

interface Shown<T> {
  readonly item: T;
  readonly index: number;
  readonly selected: boolean;
  readonly pointed: boolean;
}

/** A scroll position with a cursor. Until the user moves it, the cursor is on the anchor: the current line, say. */
export class Cursor<T> implements Scrollable, Extent {
  from = 0;
  height = 1;
  index = 0;
  private items: readonly T[] = [];
  private chosen?: string | number;
  /** A click near an edge must not scroll the list from under the mouse. */
  private isClicked = false;
  /** The rows that a lesson points at, and where the anchor was when it began to. */
  private pointing = { rows: '', anchor: 0 };

  /** `keyOf` names an item, so that the cursor stays on it while the list changes around it. */
  constructor(private readonly keyOf: (item: T, index: number) => string | number = (_, index) => index) {}

  get total(): number {
    return this.items.length;
  }

  get item(): T | undefined {
    return this.items[this.index];
  }

  get following(): boolean {
    return this.chosen === undefined;
  }

  /** The visible items. `pointed` has the indices of those that a lesson points at. */
  show(items: readonly T[], anchor: number, height: number, pointed: readonly number[] = []): Shown<T>[] {
    const isResized = Math.abs(height - this.height) > 2;
    this.items = items;
    this.height = Math.max(1, height);
    const found = this.following ? anchor : items.findIndex((item, index) => this.keyOf(item, index) === this.chosen);
    this.index = clamp(found < 0 ? this.index : found, 0, items.length - 1);
    this.scrollToCursor(isResized && pointed.length > 0);
    this.scrollToPointed(pointed, anchor);
    this.from = clamp(this.from, 0, items.length - this.height);
    return items.slice(this.from, this.from + this.height).map((item, offset) => {
      const index = this.from + offset;
      const isPointed = pointed.includes(index);
      return { item, index, selected: index === this.index && !(isPointed && this.following), pointed: isPointed };
    });
  }

  /** A small move scrolls only when the cursor nears an edge. When the anchor jumps, it is centred. */
  private scrollToCursor(recentre: boolean): void {
    const margin = this.isClicked && !this.following ? 0 : Math.min(3, this.height >> 2);
    const nearest = clamp(this.from, this.index + margin + 1 - this.height, this.index - margin);
    const hasJumped = this.following && (Math.abs(nearest - this.from) > margin || recentre);
    this.from = hasJumped ? this.index - ((this.height - 1) >> 1) : nearest;
  }

  /** Shows the pointed rows with the anchor if both fit. If not, the pointed rows win until the anchor moves. */
  private scrollToPointed(pointed: readonly number[], anchor: number): void {
    if (pointed.join() !== this.pointing.rows) this.pointing = { rows: pointed.join(), anchor };
    if (!this.following || pointed.length === 0) return;
    const both = [...pointed, this.index];
    const bothFit = Math.max(...both) - Math.min(...both) < this.height;
    const anchorMoved = anchor !== this.pointing.anchor;
    if (!anchorMoved) this.index = pointed[0];
    if (bothFit || !anchorMoved) this.from = scrollToShow(this.from, bothFit ? both : pointed, this.height);
  }

  move(rows: number): void {
    this.moveTo(this.index + rows);
    this.isClicked = false;
  }

  moveTo(index: number): void {
    this.isClicked = true;
    this.index = clamp(index, 0, this.total - 1);
    if (this.item !== undefined) this.chosen = this.keyOf(this.item, this.index);
  }

  scrollBy(rows: number): void {
    this.from += rows;
    this.move(rows);
  }

  follow(): void {
    this.chosen = undefined;
  }
}
