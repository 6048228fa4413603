// The help: every key, mark and command, made from the tables that the screen itself runs on, and searchable.
import { COMMAND_GROUPS, COMMANDS } from '../../src/session/command-table.js';
import { type BindingGroup, type Hint, keyLabel } from '../bindings.js';
import { insideFrame } from '../layout.js';
import { LEGEND } from '../panes/marks.js';
import { plainRows } from '../panes/pane.js';
import { DIAGRAM_LEGEND } from '../panes/tree-diagram/text.js';
import { POPUP_HINTS, Scroll, scrollByKey } from '../scroll.js';
import type { Key } from '../terminal/keyboard.js';
import type { Size } from '../terminal/terminal.js';
import { cell, line, lineWidth, plainText, type StyledLine, span, wrapLine } from '../text/line.js';
import { inlineMarkdown } from '../text/markdown.js';
import type { Mode, Overlay } from './mode.js';
import type { TextField } from './text-field.js';

export const MARKS = [...LEGEND, ...DIAGRAM_LEGEND];

const READING_HINTS: Hint[] = [{ keys: ['/'], hint: 'search' }, ...POPUP_HINTS];

const SEARCHING_HINTS: Hint[] = [
  { keys: ['enter'], hint: 'done' },
  { keys: ['escape'], hint: 'show all' },
];

interface Section {
  readonly title: string;
  readonly entries: readonly { term: StyledLine; text: string }[];
}

function keySections(groups: readonly BindingGroup[]): Section[] {
  return groups.map(({ title, bindings }) => ({
    title,
    entries: bindings.map(({ keys, help }) => ({ term: line(span(keys.map(keyLabel).join(' '), 'key')), text: help })),
  }));
}

function debuggerSections(): Section[] {
  const marks = { title: 'Marks', entries: MARKS.map(([mark, text]) => ({ term: line(mark), text })) };
  const commands = COMMAND_GROUPS.map((title) => ({
    title: `Commands: ${title.toLowerCase()}`,
    entries: COMMANDS.filter(({ group }) => group === title).map(({ name, usage, summary }) => ({
      term: line(span(`:${name}`, 'key'), span(usage ? ` ${usage}` : '', 'faint')),
      text: summary,
    })),
  }));
  return [marks, ...commands];
}

function sectionLines({ title, entries }: Section, width: number): StyledLine[] {
  const longest = Math.max(...entries.map(({ term }) => lineWidth(term)));
  const termWidth = Math.min(Math.max(16, longest + 2), Math.floor(width / 3));
  const body = entries.flatMap(({ term, text }) => {
    const rows = wrapLine(inlineMarkdown(text), width - termWidth - 2);
    const besideTerm = lineWidth(term) < termWidth;
    const indented = rows.map((row, index) => line('  ', cell(besideTerm && index === 0 && term, termWidth), row));
    return besideTerm ? indented : [...wrapLine(line('  ', term), width), ...indented];
  });
  return [line(span(title, 'strong')), ...body, []];
}

export class Help implements Mode {
  private readonly scroll = new Scroll();
  private readonly sections: Section[];
  private searching = false;

  constructor(
    groups: readonly BindingGroup[],
    private readonly search: TextField,
    scope: 'debugger' | 'keys' = 'debugger',
  ) {
    this.sections = [...keySections(groups), ...(scope === 'debugger' ? debuggerSections() : [])];
  }

  key(key: Key): 'stay' | 'leave' {
    const { name } = key;
    const isText = this.searching && key.text !== undefined;
    if (!isText && scrollByKey(this.scroll, name)) return 'stay';
    if (!this.searching) {
      this.searching = name === '/';
      if (this.searching) this.search.replace('');
      return ['escape', 'q', '?', 'f1', 'enter', 'ctrl+c'].includes(name) ? 'leave' : 'stay';
    }
    if (name === 'escape' || name === 'ctrl+c') this.search.replace('');
    if (name === 'escape' || name === 'ctrl+c' || name === 'enter') this.searching = false;
    else this.search.edit(key);
    this.scroll.reset();
    return 'stay';
  }

  draw(size: Size): Overlay {
    const room = insideFrame(size);
    const query = this.search.value.trim();
    const words = query.toLowerCase().split(/\s+/);
    const lines = this.sections.flatMap(({ title, entries }) => {
      const found = entries.filter(({ term, text }) =>
        words.every((word) => `${title} ${plainText(term)} ${text}`.toLowerCase().includes(word)),
      );
      return found.length > 0 ? sectionLines({ title, entries: found }, room.width) : [];
    });
    const rows = plainRows(this.scroll.show(lines.length > 0 ? lines : [line('Nothing matches.')], room.height));
    const content = { subtitle: line(query && `matching “${query}”`), rows, extent: this.scroll };
    return {
      popup: { ...size, title: 'Help', focused: true, content },
      field: this.searching ? this.search : undefined,
      hints: this.searching ? SEARCHING_HINTS : READING_HINTS,
    };
  }
}
