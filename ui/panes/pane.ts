// The base of every pane. A pane names the view that it needs from the session, turns that view into rows, and turns
// its keys into commands. Its state is only the cursor and scroll position, never anything about the machine.
import type { LessonView } from '../../src/lesson/view-types.js';
import type { Unavailable, ViewRequest, Views } from '../../src/session/view-types.js';
import type { Binding } from '../bindings.js';
import type { PaneId } from '../layout.js';
import type { Extent, Scrollable } from '../scroll.js';
import type { Size } from '../terminal/terminal.js';
import { line, type StyledLine, span, wrapLine } from '../text/line.js';
import type { RowHighlight } from '../text/theme.js';

export interface PaneRow {
  readonly line: StyledLine;
  readonly highlight?: RowHighlight;
  /** The item that it shows, for a click. */
  readonly index?: number;
  /** A cursor is on this row. */
  readonly selected?: boolean;
  /** A lesson is talking about this row. */
  readonly pointed?: boolean;
}

export interface PaneContent {
  /** Beside the title. */
  readonly subtitle?: StyledLine;
  readonly rows: readonly PaneRow[];
  /** The rows show the cursor and a lesson's marks themselves, around a part of a row. */
  readonly hasOwnMarks?: boolean;
  /** For the scroll bar: which part of its list the pane shows. */
  readonly extent?: Extent & { readonly height: number };
  /** In the bottom border. */
  readonly caption?: StyledLine;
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
export interface PaneControls {
  run(command: string): void;
  /** For a command whose result a pane shows: only its errors are printed. */
  runQuietly(command: string): void;
  /** Opens the prompt with `start` typed in. Unless that is empty or `aloud`, the command will run quietly. */
  prompt(start: string, aloud?: 'aloud'): void;
  /** The same, quietly, with the line passed through `rewrite` before it runs. */
  promptWith(start: string, rewrite: (command: string) => string): void;
  reveal(pane: PaneId): void;
  showMessage(text: string): void;
  typeToGuest(): void;
}

type Available<Name extends keyof Views> = Exclude<Views[Name], Unavailable | undefined>;

export abstract class Pane<Name extends keyof Views = keyof Views> {
  abstract readonly title: string;
  /** A shorter title, for the tabs in another pane's border. */
  readonly tab?: string;
  abstract readonly viewName: Name;
  abstract readonly scroll: Scrollable;
  readonly bindings: readonly Binding[] = [];

  constructor(protected readonly controls: PaneControls) {}

  protected abstract draw(view: Available<Name>, viewport: Viewport, all: Views): PaneContent;

  /** Override this if a view can be available and still have nothing in it. Returns the sentence that says so. */
  protected nothingIn?(view: Available<Name>): string | undefined;

  /** Why the pane has nothing to show, if it has not. Its neighbours then get most of its room. */
  emptyReason(views: Views): string | undefined {
    const view = views[this.viewName];
    return view && ('unavailable' in view ? view.unavailable : this.nothingIn?.(view as Available<Name>));
  }

  /** The pane's rows, or the reason why it has none. */
  render(views: Views, viewport: Viewport): PaneContent {
    const [view, reason] = [views[this.viewName], this.emptyReason(views)];
    if (view === undefined || reason !== undefined) return placeholder(reason ?? '', viewport.width);
    return this.draw(view as Available<Name>, viewport, views);
  }

  /** Override this if the view takes parameters, or the pane needs further views. */
  request(_viewport: Viewport): ViewRequest {
    return { [this.viewName]: true };
  }

  /** A click on an item, or on one `part` of it. */
  select(index: number, _part?: number): void {
    this.scroll.moveTo?.(index);
  }

  /** Called at each stop: scrolls back to where the program is. */
  follow(): void {
    this.scroll.follow?.();
  }
}

export function isAvailable<T extends object>(view: T | Unavailable | undefined): view is T {
  return view !== undefined && !('unavailable' in view);
}

export function plainRows(lines: readonly StyledLine[]): PaneRow[] {
  return lines.map((spans) => ({ line: spans }));
}

/** A sentence in place of a pane's rows. */
export function placeholder(text: string, width: number): PaneContent {
  return { rows: plainRows(wrapLine(line(span(text, 'faint')), width)) };
}
