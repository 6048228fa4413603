// Every breakpoint, watchpoint and catchpoint.
import type { BreakpointsView } from '../../src/session/view-types.js';
import { grouped } from '../../src/support/text.js';
import type { Binding } from '../bindings.js';
import { Cursor } from '../scroll.js';
import { type LinePart, line, span } from '../text/line.js';
import { breakpointMark } from './marks.js';
import { Pane, type PaneContent, type Viewport } from './pane.js';
import { drawTable } from './table.js';

type Breakpoint = BreakpointsView['breakpoints'][number];

function cells({ id, kind, what, condition, enabled, temporary, hits, ignore }: Breakpoint): LinePart[] {
  return [
    line(breakpointMark(enabled), ` ${id}`),
    span(kind.replace('point', ''), 'faint'),
    grouped(hits),
    line(
      span(what, enabled ? 'strong' : 'faint'),
      condition && line(span(' if ', 'keyword'), condition),
      span(`${enabled ? '' : '  off'}${temporary ? '  once' : ''}${ignore > 0 ? `  skips ${ignore}` : ''}`, 'faint'),
    ),
  ];
}

export class BreakpointsPane extends Pane<'breakpoints'> {
  readonly title = 'Breakpoints';
  readonly viewName = 'breakpoints';
  readonly scroll = new Cursor<Breakpoint>(({ id }) => id);
  override readonly bindings: Binding[] = [
    {
      keys: ['enter'],
      hint: 'on/off',
      help: 'Enable or disable the breakpoint under the cursor.',
      run: () => this.runOnSelected(({ enabled }) => (enabled ? 'disable' : 'enable')),
    },
    {
      keys: ['b', 'delete', 'backspace'],
      hint: 'delete',
      help: 'Delete it.',
      run: () => this.runOnSelected(() => 'delete'),
    },
    { keys: ['o'], hint: 'new…', help: 'Set a new one.', run: () => this.controls.prompt('break ') },
  ];

  /** The cursor stays where the user put it. */
  override follow(): void {}

  protected draw({ breakpoints: items }: BreakpointsView, viewport: Viewport): PaneContent {
    const headings = ['  id', 'kind', 'hits', 'where'];
    return drawTable({ headings, alignments: 'llr', items, cells }, this.scroll, viewport);
  }

  protected override nothingIn({ breakpoints }: BreakpointsView): string | undefined {
    if (breakpoints.length > 0) return undefined;
    // No key may act on a breakpoint that has gone.
    this.scroll.show([], 0, 1);
    return 'None. Press b on a source line, or type :break bmap if bn == 128';
  }

  private runOnSelected(command: (breakpoint: Breakpoint) => string): void {
    const { item } = this.scroll;
    if (item) this.controls.run(`${command(item)} ${item.id}`);
  }
}
