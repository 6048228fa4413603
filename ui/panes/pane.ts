// What every pane is: it names the views it needs, turns them into rows, and turns its keys into commands. It
// remembers only how the user is looking (cursor, scroll position), never anything about the machine.
import type { LessonView, Pointer } from '../../src/lesson/view-types.js';
import type { Unavailable, ViewRequest, Views } from '../../src/session/view-types.js';
import type { Binding } from '../bindings.js';
import type { PaneId } from '../layout.js';
import type { Extent, Scrollable } from '../scroll.js';
import type { Size } from '../terminal/terminal.js';
import { type Line, line, plainText, span, wrap } from '../text/line.js';
import type { Band } from '../text/theme.js';

export interface Row {
  readonly line: Line;
  readonly band?: Band;
  /** A cursor is on this row. */
  readonly selected?: boolean;
  /** A lesson is talking about this row. */
  readonly pointed?: boolean;
}

export interface Content {
  /** Beside the title. */
  readonly subtitle?: Line;
  readonly rows: readonly Row[];
  /** For the scroll bar: which part of its list the pane shows. */
  readonly extent?: Extent & { readonly height: number };
  /** In the bottom border. */
  readonly caption?: Line;
}

/** The room inside the frame, and the state of the screen around it. */
export interface Viewport extends Size {
  readonly focused: boolean;
  /** Keys are going to the guest. */
  readonly typing: boolean;
  /** The panes that are on the screen. */
  readonly visible: ReadonlySet<PaneId>;
  readonly lesson?: Pick<LessonView, 'pointers' | 'output' | 'waitsFor'>;
}

/** What a key may do beyond its own pane. */
export interface Controls {
  run(command: string): void;
  /** Runs a command that chooses what a pane shows, and keeps its answer out of the way. */
  choose(command: string): void;
  /** Opens the prompt, empty or with the start of such a command. */
  prompt(start: string): void;
  reveal(pane: PaneId): void;
  say(text: string): void;
  typeToGuest(): void;
}

export interface Pane {
  readonly title: string;
  /** The title among other tabs, if it has to be shorter. */
  readonly tab?: string;
  readonly bindings: readonly Binding[];
  readonly scroll: Scrollable;
  request(viewport: Viewport): ViewRequest;
  draw(views: Views, viewport: Viewport): Content;
  /** The program has moved: go back to showing where it is. */
  follow?(): void;
}

export function isAvailable<T extends object>(view: T | Unavailable | undefined): view is T {
  return view !== undefined && !('unavailable' in view);
}

type PointerInto<P, Each = Pointer> = Each extends { pane: infer Panes } ? (P extends Panes ? Each : never) : never;

/** What a lesson points at in one pane. */
export function pointersInto<P extends Pointer['pane']>(pane: P, { lesson }: Viewport): PointerInto<P>[] {
  return (lesson?.pointers ?? []).filter((pointer) => pointer.pane === pane) as PointerInto<P>[];
}

/** The indices of the items that some pointer means. */
export function marked<T, P>(items: readonly T[], pointers: P[], means: (pointer: P, item: T) => boolean): number[] {
  if (pointers.length === 0) return [];
  return items.flatMap((item, index) => (pointers.some((pointer) => means(pointer, item)) ? index : []));
}

/** Wraps lines of text, and marks the rows of the last line that holds each of the pointers' texts. */
export function textRows(lines: readonly Line[], pointers: { text: string }[], width: number): Row[] {
  const meant = pointers.map(({ text }) => lines.findLastIndex((spans) => plainText(spans).includes(text)));
  return lines.flatMap((spans, index) =>
    wrap(spans, width).map((row) => ({ line: row, pointed: meant.includes(index) })),
  );
}

export function pointedIndices(rows: readonly Row[]): number[] {
  return rows.flatMap(({ pointed }, index) => (pointed ? index : []));
}

export function plainRows(lines: readonly Line[]): Row[] {
  return lines.map((spans) => ({ line: spans }));
}

/** A sentence in place of a pane's rows. */
export function remark(text: string, { width }: Size): Content {
  return { rows: plainRows(wrap(line(span(text, 'faint')), width)) };
}

/** For a view that has not come yet, or cannot be had. */
export function absent(view: Unavailable | undefined, size: Size): Content {
  return remark(view?.unavailable ?? '', size);
}
