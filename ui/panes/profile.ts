// Where the instructions went, live: the hottest functions, or one function's callers and lines.
import type { FunctionDetail, ProfileRequest, ProfileView } from '../../src/profile/views.js';
import type { ViewRequest, Views } from '../../src/session/view-types.js';
import type { Binding } from '../bindings.js';
import { Cursor } from '../scroll.js';
import { abbreviated, bar, fileName, percent, speed } from '../text/format.js';
import { cell, firstThatFits, type LinePart, line, type StyledLine, span } from '../text/line.js';
import { Pane, type PaneContent, plainRows, type Viewport } from './pane.js';
import { findPointed } from './pointers.js';
import { summaryLines } from './profile-summary.js';

const FUNCTION_LIMIT = 60;

type Sort = NonNullable<ProfileRequest['sort']>;

interface Entry {
  readonly line: StyledLine;
  /** The function that Enter goes into. */
  readonly id?: string;
  /** The source line that `b` breaks at. */
  readonly location?: string;
}

/** A name, a bar in the room that is left, and three columns of figures. */
function costLine(name: LinePart, draw: (width: number) => LinePart, figures: string[], width: number): StyledLine {
  const nameWidth = Math.min(28, Math.floor(width * 0.32));
  const text = figures.map((figure) => figure.padStart(7)).join('');
  const barWidth = Math.max(0, width - nameWidth - text.length - 1);
  return line(cell(name, nameWidth), ' ', cell(draw(barWidth), barWidth), text);
}

function heading(name: string, barLabel: string, figures: string[], width: number): StyledLine {
  return costLine(name, () => barLabel, figures, width).map(({ text }) => span(text, 'faint'));
}

function listHeading(sort: Sort, width: number): StyledLine {
  if (sort === 'self') return heading('function', '', ['▾self', 'incl', 'instr'], width);
  return heading('function', '█ self  ░ callees', ['self', '▾incl', 'instr'], width);
}

function detailHeading({ name, selfShare, inclusiveShare }: FunctionDetail): StyledLine {
  const shares = `  self ${percent(selfShare).trim()}  with callees ${percent(inclusiveShare).trim()}`;
  return line(span(name, 'current'), shares);
}

/** The bars are scaled to the first function's, and show the column that the list is sorted by. */
function functionEntries({ functions }: ProfileView, sort: Sort, width: number): Entry[] {
  const scale = (sort === 'self' ? functions[0]?.selfShare : functions[0]?.inclusiveShare) || 1;
  return functions.map(({ id, name, program, self, selfShare, inclusiveShare }) => ({
    id,
    line: costLine(
      line(name, program !== 'kernel' && span(` in ${program}`, 'faint')),
      (room) => bar(selfShare / scale, room, (sort === 'self' ? selfShare : inclusiveShare) / scale),
      [percent(selfShare), percent(inclusiveShare), abbreviated(self)],
      width,
    ),
  }));
}

function detailEntries({ callers, lines }: FunctionDetail, width: number): Entry[] {
  const cost = (name: string, { share, instructions }: { share: number; instructions: number }): StyledLine =>
    costLine(` ${name}`, (room) => bar(share, room), [percent(share), abbreviated(instructions)], width);
  return [
    { line: heading('called from', '', ['share', 'instr'], width) },
    ...callers.map((caller) => ({ line: cost(caller.name, caller), id: caller.id })),
    { line: heading('its own lines', '', ['share', 'instr'], width) },
    ...lines.map((hot) => ({
      line: cost(`${fileName(hot.file)}:${hot.line}`, hot),
      location: `${hot.file}:${hot.line}`,
    })),
  ];
}

export class ProfilePane extends Pane<'profile'> {
  readonly title = 'Profile';
  readonly viewName = 'profile';
  readonly scroll = new Cursor<Entry>(({ id, location }, index) => id ?? location ?? index);
  private sort: Sort = 'self';
  /** The functions whose details the user has opened, the latest last. */
  private readonly opened: string[] = [];

  override readonly bindings: Binding[] = [
    {
      keys: ['enter', 'right'],
      hint: 'details',
      help: 'Show the callers and the hottest lines of the function under the cursor.',
      run: () => {
        if (this.scroll.item?.id === undefined) return;
        this.opened.push(this.scroll.item.id);
        this.scroll.follow();
      },
    },
    {
      keys: ['left', 'backspace'],
      hint: 'back',
      help: 'Back to the list before.',
      run: () => {
        this.opened.pop();
        this.scroll.follow();
      },
    },
    {
      keys: ['v'],
      hint: 'sort',
      help: "Sort by a function's own instructions, or by those of its callees too.",
      run: () => {
        this.sort = this.sort === 'self' ? 'inclusive' : 'self';
      },
    },
    {
      keys: ['b'],
      help: 'Set or remove a breakpoint at the source line under the cursor.',
      run: () => this.scroll.item?.location && this.controls.run(`toggle ${this.scroll.item.location}`),
    },
  ];

  override request(): ViewRequest {
    return { profile: { limit: FUNCTION_LIMIT, sort: this.sort, function: this.opened.at(-1) } };
  }

  protected draw(profile: ProfileView, viewport: Viewport, { status }: Views): PaneContent {
    const { width, height } = viewport;
    const { detail } = profile;
    const title = detail ? detailHeading(detail) : listHeading(this.sort, width);
    const head = [...(detail && height < 26 ? [] : summaryLines(profile, viewport)), title];
    const entries = detail ? detailEntries(detail, width) : functionEntries(profile, this.sort, width);
    const functions = detail ? [] : profile.functions;
    const pointedRows = findPointed('profile', viewport, functions, (pointer, { name }) => pointer.name === name);
    const rows = this.scroll
      .show(entries, detail ? 1 : 0, height - head.length, pointedRows)
      .map(({ item, ...marks }) => ({ line: item.line, ...marks }));
    const method = [profile.method, `${abbreviated(profile.samples)} samples on the virtual clock`];
    return {
      subtitle: line(
        `${abbreviated(profile.instructions)} instructions`,
        status.mips !== undefined && span(`  ${speed(status.mips)}`, 'strong'),
      ),
      rows: [...plainRows(head), ...rows],
      extent: this.scroll,
      caption: firstThatFits(
        method.map((text) => line(span(text, 'faint'))),
        width - 24,
      ),
    };
  }
}
