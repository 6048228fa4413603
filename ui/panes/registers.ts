// The CPU's registers, with what each value points to, and the flags by name.
import type { RegistersView, ViewRequest, Views } from '../../src/session/view-types.js';
import { Scroll } from '../scroll.js';
import { hex } from '../text/format.js';
import { cell, join, type Line, line, span } from '../text/line.js';
import { absent, type Content, isAvailable, type Pane, plainRows, type Viewport } from './pane.js';

const COLUMN_WIDTH = 36;

function registerLine({ name, group, value, meaning, changed }: RegistersView['registers'][number]): Line {
  return line(
    span(`${name.padEnd(3)} `, 'type'),
    span(hex(value, group === 'segment' ? 4 : 8) + (changed ? '*' : ' '), changed ? 'changed' : undefined),
    span(` ${meaning}`, 'faint'),
  );
}

/** A flag that is set is in capitals. */
function flagsLine(flags: RegistersView['flags']): Line {
  return join(
    flags.map(({ name, set, changed }) => {
      const text = (set ? name.toUpperCase() : name.toLowerCase()) + (changed ? '*' : '');
      return span(text, changed ? 'changed' : set ? 'strong' : 'border');
    }),
    ' ',
  );
}

export class RegistersPane implements Pane {
  readonly title = 'Registers';
  readonly tab = 'Regs';
  readonly scroll = new Scroll();
  readonly bindings = [];

  request(): ViewRequest {
    return { registers: true };
  }

  draw({ registers }: Views, viewport: Viewport): Content {
    if (!isAvailable(registers)) return absent(registers, viewport);
    const all = registers.registers.map(registerLine);
    const count = all.length <= viewport.height ? 1 : Math.max(1, Math.floor(viewport.width / COLUMN_WIDTH));
    const width = Math.floor(viewport.width / count);
    const lines = Array.from({ length: Math.ceil(all.length / count) }, (_, row) =>
      all.slice(row * count, (row + 1) * count).flatMap((register) => cell(register, width)),
    );
    const rows = plainRows(this.scroll.show(lines, viewport.height - 1));
    return { rows: [{ line: flagsLine(registers.flags) }, ...rows], extent: this.scroll };
  }
}
