// The instructions around the selected frame's, under the source lines that they came from.
import type { DisassemblyView, ViewRequest } from '../../src/session/view-types.js';
import type { Binding } from '../bindings.js';
import { Cursor } from '../scroll.js';
import { bareHex } from '../text/format.js';
import { clickable, line, type StyledLine, span } from '../text/line.js';
import { breakpointMark, currentMark } from './marks.js';
import { Pane, type PaneContent, type PaneRow, type Viewport } from './pane.js';
import { findPointed } from './pointers.js';
import { locationBindings } from './source.js';

type Instruction = DisassemblyView['rows'][number];

/** An instruction, or the source line above it. */
interface Entry {
  readonly instruction: Instruction;
  readonly source?: Instruction['source'];
}

/** How many instructions to ask for at a time. The window moves on when the cursor reaches one of its ends. */
const WINDOW = 200;

function highlightInstruction(text: string): StyledLine {
  const [, mnemonic, operands, symbol] = /^(\S*)([^<]*)(.*)$/.exec(text) ?? ['', '', text, ''];
  return line(span(mnemonic, 'keyword'), operands, span(symbol, 'name'));
}

export class AssemblyPane extends Pane<'disassembly'> {
  readonly title = 'Assembly';
  readonly viewName = 'disassembly';
  private readonly cursor = new Cursor<Entry>(({ instruction, source }) => `${instruction.virtualAddress}${!source}`);
  private shift = 0;

  readonly scroll = {
    height: 1,
    moveTo: (index: number): void => this.cursor.moveTo(index),
    move: (rows: number): void => {
      const before = this.cursor.index;
      this.cursor.move(rows);
      const atEnd = this.cursor.index === 0 || this.cursor.index === this.cursor.total - 1;
      if (atEnd && this.cursor.index !== before) this.shift += Math.sign(rows) * (WINDOW / 2);
    },
  };

  override readonly bindings: Binding[] = locationBindings(
    this.controls,
    () => this.cursor.item && `*0x${bareHex(this.cursor.item.instruction.virtualAddress)}`,
  );

  override request(): ViewRequest {
    return { disassembly: { rows: WINDOW, scroll: this.shift } };
  }

  override follow(): void {
    this.cursor.follow();
    this.shift = 0;
  }

  protected draw(disassembly: DisassemblyView, viewport: Viewport): PaneContent {
    const entries = disassembly.rows.flatMap((instruction): Entry[] =>
      instruction.source ? [{ instruction, source: instruction.source }, { instruction }] : [{ instruction }],
    );
    const current = entries.findIndex(({ instruction, source }) => instruction.current && !source);
    this.scroll.height = viewport.height;
    const matching = findPointed(
      'assembly',
      viewport,
      entries,
      ({ text }, { instruction, source }) => !source && instruction.text.includes(text),
    );
    const nearest = matching.toSorted((a, b) => Math.abs(a - current) - Math.abs(b - current)).slice(0, 1);
    const shown = this.cursor.show(entries, current, viewport.height, nearest);
    const labelWidth = Math.max(0, ...shown.map(({ item }) => item.instruction.label.length));
    const rows = shown.map(({ item: { instruction, source }, index, selected, pointed }): PaneRow => {
      if (source) return { line: line(span(`   ${source.line}  ${source.text.trim()}`, 'comment')), index, selected };
      const address = bareHex(instruction.virtualAddress);
      const margin = line(
        breakpointMark(instruction.breakpoint || undefined),
        currentMark(instruction.current),
        span(` ${address} `, instruction.current ? 'current' : 'border'),
      );
      return {
        index,
        line: line(
          clickable(margin, { command: `toggle *0x${address}` }),
          span(`${instruction.label.padEnd(labelWidth)}  `, 'faint'),
          viewport.width >= 100 && span(instruction.bytes.padEnd(24), 'border'),
          highlightInstruction(instruction.text),
        ),
        highlight: instruction.current ? 'current' : undefined,
        selected: selected && index !== current,
        pointed,
      };
    });
    return { subtitle: line(this.cursor.item?.instruction.label), rows };
  }
}
