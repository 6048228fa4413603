// The words that the course has taught so far, over the panes. Those of the present step come first.
import type { GlossaryEntry } from '../../src/lesson/view-types.js';
import { keyCaption } from '../bindings.js';
import { insideFrame } from '../layout.js';
import type { KeyOutcome, Mode, Overlay } from '../modes/mode.js';
import { plainRows } from '../panes/pane.js';
import { POPUP_HINTS, Scroll, scrollByKey } from '../scroll.js';
import type { Key } from '../terminal/keyboard.js';
import type { Size } from '../terminal/terminal.js';
import { cell, line, type StyledLine, span, textWidth } from '../text/line.js';
import { hangingIndent, inlineMarkdown, MAX_LINE_LENGTH } from '../text/markdown.js';
import { GLOSSARY_KEYS } from './lesson-keys.js';

const CLOSING_KEYS = ['escape', 'enter', 'q', 'ctrl+c', ...GLOSSARY_KEYS];

export class Glossary implements Mode {
  private readonly scroll = new Scroll();

  constructor(private readonly entries: readonly GlossaryEntry[]) {}

  key({ name }: Key): KeyOutcome {
    scrollByKey(this.scroll, name);
    return CLOSING_KEYS.includes(name) ? 'leave' : 'stay';
  }

  draw(size: Size): Overlay {
    const room = insideFrame(size);
    const width = Math.min(room.width, MAX_LINE_LENGTH);
    const lines = [...this.section('In this step', true, width), ...this.section('Taught so far', false, width)];
    const content = { rows: plainRows(this.scroll.show(lines, room.height)), extent: this.scroll };
    const popup = { ...size, title: 'Glossary', focused: true, content, tabs: keyCaption('Esc', 'close') };
    return { popup, hints: POPUP_HINTS };
  }

  private section(title: string, inStep: boolean, width: number): StyledLine[] {
    const indent = Math.min(width >> 1, 4 + Math.max(0, ...this.entries.map(({ term }) => textWidth(term))));
    const rows = this.entries
      .filter((entry) => entry.inStep === inStep)
      .flatMap(({ term, meaning }) =>
        hangingIndent(cell(line('  ', inlineMarkdown(term, 'key')), indent), inlineMarkdown(meaning), indent, width),
      );
    return rows.length > 0 ? [line(span(title, 'strong')), ...rows, []] : [];
  }
}
