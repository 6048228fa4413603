// Which panes are visible, which one has the focus, and whether it is zoomed.
import type { ViewRequest, Views } from '../src/session/view-types.js';
import { keyCaption } from './bindings.js';
import type { PaneFrameProps } from './components/pane-frame.js';
import {
  ALL_PANES,
  computeLayout,
  digitOf,
  insideFrame,
  layoutsFor,
  NUMBERED_PANES,
  type PaneId,
  type PaneLayout,
  type SizedLayout,
  tabGroup,
  tabGroupsOf,
} from './layout.js';
import type { Panes } from './panes/index.js';
import { isAvailable, type Pane, placeholder, type Viewport } from './panes/pane.js';
import { narrowestDiagram } from './panes/tree-diagram/index.js';
import type { Size } from './terminal/terminal.js';
import { clickable, firstThatFits, join, line, type StyledLine, span } from './text/line.js';

/** The item `step` places after `item`, wrapping around. */
function cycle<T>(items: readonly T[], item: T, step: number): T {
  return items[(items.indexOf(item) + step + items.length) % items.length];
}

/** A lesson's step replaces the usual layouts with this. */
export interface LessonMode {
  /** The tab group without panes is for the step's text. While `typing`, the console must be among the panes. */
  arrange(size: Size, views: Views, typing: boolean): { layout: PaneLayout; text(size: Size): PaneFrameProps };
  readonly lesson: NonNullable<Viewport['lesson']>;
  /** While the text has the focus, no pane shows its cursor. */
  readonly textHasFocus: boolean;
}

export class Workspace {
  lessonMode?: LessonMode;
  focus: PaneId = 'source';
  zoomed = false;
  /** Panes in the order that they were brought to the front. Each tab group shows its latest. */
  private stacking: PaneId[] = ['source'];
  /** Set while the profile is in front only because the guest is running. */
  private focusBeforeRun?: PaneId;
  private layouts = layoutsFor({ width: 80, height: 21 });
  /** The lesson's layout, as last drawn. */
  private arranged?: PaneLayout;

  constructor(readonly panes: Panes) {}

  /** Resets focus, zoom and scrolling, and brings these panes to the front. */
  reset(panes: readonly PaneId[]): void {
    this.stacking = panes.toReversed();
    this.focus = panes[0] ?? 'source';
    this.zoomed = false;
    this.focusBeforeRun = undefined;
    for (const pane of Object.values(this.panes)) pane.follow();
  }

  get focused(): Pane {
    return this.panes[this.focus];
  }

  reveal(pane: PaneId): void {
    this.bringToFront(pane);
    this.focus = pane;
    if (pane === 'profile') this.focusBeforeRun = undefined;
  }

  revealNumber(panes: readonly PaneId[]): void {
    this.reveal(this.nextAmong(panes, this.focus));
  }

  focusNext(step: number): void {
    const visible = this.visible(this.layout());
    const inOrder = ALL_PANES.filter((pane) => visible.has(pane));
    if (inOrder.length > 0) this.focus = cycle(inOrder, this.focus, step);
  }

  revealNextTab(step: number): void {
    const panes = tabGroupsOf(this.layout()).find((tabs) => tabs.includes(this.focus));
    if (panes) this.reveal(cycle(this.zoomed ? ALL_PANES : panes, this.focus, step));
  }

  /** During a long run there is no line to show, so the profile comes to the front until the next stop. */
  beginRun(): void {
    if (this.zoomed || this.lessonMode || this.visible(this.layout()).has('profile')) return;
    this.focusBeforeRun = this.focus;
    this.bringToFront('profile');
    if (!this.visible(this.layout()).has(this.focus)) this.focus = 'profile';
  }

  endRun(): void {
    if (this.focusBeforeRun === undefined) return;
    this.stacking = this.stacking.filter((pane) => pane !== 'profile');
    if (this.focus === 'profile') this.focus = this.focusBeforeRun;
    this.focusBeforeRun = undefined;
  }

  /** The frames to draw, and the views that they need. */
  draw(views: Views, size: Size, typing: boolean): { frames: SizedLayout<PaneFrameProps>; request: ViewRequest } {
    this.layouts = layoutsFor(size, isAvailable(views.tree) ? narrowestDiagram(views.tree) : 0);
    const { lessonMode } = this;
    const arrangement = lessonMode?.arrange(size, views, typing);
    this.arranged = arrangement?.layout;
    if (!this.visible(this.layout()).has(this.focus)) this.bringToFront(this.focus);
    const layout = this.layoutToDraw(typing);
    const visible = this.visible(layout);
    const request: ViewRequest = {};
    const drawFrame = (panes: readonly PaneId[], frameSize: Size): PaneFrameProps => {
      if (arrangement && panes.length === 0) return arrangement.text(frameSize);
      const id = this.front(panes);
      const pane = this.panes[id];
      const focused = id === (typing ? 'console' : this.focus) && !lessonMode?.textHasFocus;
      const viewport = { ...insideFrame(frameSize), focused, typing, visible, lesson: lessonMode?.lesson };
      const content = pane.render(views, viewport);
      Object.assign(request, pane.request(viewport));
      const tabs = typing ? [] : this.tabs(panes, id, viewport.width);
      return { ...frameSize, pane: id, title: `${digitOf(id)} ${pane.title}`, focused, content, tabs };
    };
    const rowsIfEmpty = (panes: readonly PaneId[], width: number): number | undefined => {
      const reason = panes.length > 0 ? this.panes[this.front(panes)].emptyReason(views) : undefined;
      return reason === undefined
        ? undefined
        : placeholder(reason, insideFrame({ ...size, width }).width).rows.length + 2;
    };
    // A lesson has measured its panes already.
    return { frames: computeLayout(layout, size, drawFrame, lessonMode ? undefined : rowsIfEmpty), request };
  }

  private layoutToDraw(typing: boolean): PaneLayout {
    if (this.zoomed) return tabGroup(typing ? 'console' : this.focus);
    return typing && !this.lessonMode ? this.layouts.typing : this.layout();
  }

  private bringToFront(pane: PaneId): void {
    this.stacking = [...this.stacking.filter((other) => other !== pane), pane];
  }

  private front(panes: readonly PaneId[]): PaneId {
    return this.stacking.findLast((pane) => panes.includes(pane)) ?? panes[0];
  }

  private visible(layout: PaneLayout): Set<PaneId> {
    return new Set(tabGroupsOf(layout).flatMap((panes) => (panes.length > 0 ? this.front(panes) : [])));
  }

  private layout(): PaneLayout {
    if (this.arranged) return this.arranged;
    const { stepping, profiling } = this.layouts;
    // The profiling layout holds until the user asks for a pane that it cannot show beside the profile.
    const besideProfile = tabGroupsOf(profiling).flatMap((panes) => (panes.includes('profile') ? [] : panes));
    const others = ALL_PANES.filter((pane) => !besideProfile.includes(pane));
    return this.front(others) === 'profile' ? profiling : stepping;
  }

  /** Names the hidden panes of a tab group: all of them if there is room, else the one that each digit brings next. */
  private tabs(panes: readonly PaneId[], front: PaneId, width: number): StyledLine {
    if (this.zoomed) return clickable(keyCaption('+', 'unzoom'), { key: '+' });
    if (this.lessonMode) return [];
    const name = (pane: PaneId): StyledLine =>
      clickable(span(this.panes[pane].tab ?? this.panes[pane].title, 'faint'), { pane });
    const all: StyledLine[] = [];
    const nextOnly: StyledLine[] = [];
    for (const [digit, numbered] of NUMBERED_PANES) {
      const members = numbered.filter((pane): boolean => panes.includes(pane)) as PaneId[];
      const hidden = members.filter((pane) => pane !== front);
      if (hidden.length === 0) continue;
      const key = clickable(line(span(digit, 'key'), ' '), { key: digit });
      all.push(line(key, join(hidden.map(name), span('·', 'faint'))));
      nextOnly.push(line(key, name(this.nextAmong(members, front))));
    }
    return firstThatFits([join(all, '  '), join(nextOnly, '  '), join(nextOnly, ' ')], width - 2);
  }

  /** The pane that a digit brings up when it stands for `panes`, and `current` is shown. */
  private nextAmong(panes: readonly PaneId[], current: PaneId): PaneId {
    return panes.includes(current) ? cycle(panes, current, 1) : this.front(panes);
  }
}
