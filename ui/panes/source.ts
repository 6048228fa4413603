// The source of the selected frame, with a cursor for setting breakpoints and running to a line.
import type { SourceView, ViewRequest, Views } from '../../src/session/view-types.js';
import type { Binding } from '../bindings.js';
import { Cursor } from '../scroll.js';
import { highlightC } from '../text/highlight.js';
import { clickable, join, line, type StyledLine, sliceLine, span } from '../text/line.js';
import { breakpointMark, markedValue } from './marks.js';
import { isAvailable, Pane, type PaneContent, type PaneControls, type PaneRow, type Viewport } from './pane.js';
import { pointersInto } from './pointers.js';

const PAN_COLUMNS = 16;

/** The keys that act on the line or the instruction under a cursor. */
export function locationBindings(controls: PaneControls, location: () => string | undefined): Binding[] {
  const runThere = (command: string) => (): void => {
    const target = location();
    if (target) controls.run(`${command} ${target}`);
    else controls.showMessage('There is no line under the cursor.');
  };
  return [
    { keys: ['b', 'f9'], hint: 'break', help: 'Set or remove a breakpoint at the cursor.', run: runThere('toggle') },
    { keys: ['enter'], hint: 'run to cursor', help: 'Run to the cursor.', run: runThere('advance') },
  ];
}

/** The variables in one row, for a screen with no room for the Stack pane. Those that changed come first. */
function localsSummary({ stack }: Views): StyledLine | undefined {
  if (!isAvailable(stack)) return undefined;
  const short = stack.variables.filter(({ value }) => value.length <= 10 && !/^0x.{8}$/.test(value));
  const ordered = short.toSorted((a, b) => Number(b.changed) - Number(a.changed));
  return join(
    ordered.map(({ name, value, changed }) => line(span(`${name}=`, 'faint'), markedValue(value, changed))),
    ' ',
  );
}

export class SourcePane extends Pane<'source'> {
  readonly title = 'Source';
  readonly viewName = 'source';
  readonly scroll = new Cursor<StyledLine>();
  private view?: SourceView;
  private lines: StyledLine[] = [];
  private left = 0;

  override readonly bindings: Binding[] = [
    ...locationBindings(this.controls, () => this.view && `${this.view.file}:${this.scroll.index + 1}`),
    {
      keys: ['left', 'right'],
      help: 'See more of long lines.',
      run: (key) => {
        this.left = Math.max(0, this.left + (key === 'left' ? -PAN_COLUMNS : PAN_COLUMNS));
      },
    },
  ];

  override request(): ViewRequest {
    return { source: {}, stack: true };
  }

  override follow(): void {
    this.scroll.follow();
    this.left = 0;
  }

  override render(views: Views, viewport: Viewport): PaneContent {
    if (!isAvailable(views.source)) this.view = undefined;
    return super.render(views, viewport);
  }

  protected draw(source: SourceView, viewport: Viewport, views: Views): PaneContent {
    if (source.text !== this.view?.text) this.lines = highlightC(source.text.replace(/\n$/, '').split('\n'));
    if (source.file !== this.view?.file) this.follow();
    this.view = source;

    const digits = Math.max(3, String(this.lines.length).length);
    const pointedRows = pointersInto('source', viewport).flatMap(({ file, line }) =>
      file === source.file ? line - 1 : [],
    );
    const anchor = source.listedLine ?? source.line;
    const shown = this.scroll.show(this.lines, anchor ? anchor - 1 : this.scroll.index, viewport.height, pointedRows);
    const rows = shown.map(({ item, index, selected, pointed }): PaneRow => {
      const isCurrent = index + 1 === source.line;
      const margin = line(
        breakpointMark(source.breakpoints.find((breakpoint) => breakpoint.line === index + 1)?.enabled),
        span(isCurrent ? (source.innermost ? '▶' : '▷') : ' ', 'current'),
        span(`${String(index + 1).padStart(digits)} `, isCurrent ? 'current' : 'border'),
      );
      return {
        index,
        line: line(
          clickable(margin, { command: `toggle ${source.file}:${index + 1}` }),
          this.left > 0 ? sliceLine(item, this.left, Infinity) : item,
        ),
        highlight: isCurrent ? 'current' : undefined,
        selected: selected && !isCurrent,
        pointed,
      };
    });
    // During a lesson's question the variables would often give the answer away.
    const caption =
      viewport.visible.has('stack') || viewport.lesson?.waitsFor === 'answer' ? undefined : localsSummary(views);
    return { subtitle: line(source.file), rows, extent: this.scroll, caption };
  }
}
