// Memory or a disk block, as bytes or decoded. The session sends only the rows in sight.
import { MEMORY_FORMATS, type MemoryCell, type ViewRequest, type Views } from '../../src/session/view-types.js';
import type { Binding } from '../bindings.js';
import { Scroll } from '../scroll.js';
import { type Line, line, span } from '../text/line.js';
import { absent, type Content, type Controls, isAvailable, type Pane, plainRows, type Viewport } from './pane.js';

const FORMATS = MEMORY_FORMATS.filter((format) => format !== 'auto');

/** The star of a changed cell takes the place of the gap after it. */
function cellLine({ text, changed, empty }: MemoryCell): Line {
  return line(span(text + (changed ? '*' : ' '), changed ? 'changed' : empty ? 'border' : undefined));
}

export class MemoryPane implements Pane {
  readonly title = 'Memory';
  readonly scroll = new Scroll();
  readonly bindings: Binding[];
  private shown?: { title: string; format: (typeof FORMATS)[number] };

  constructor(controls: Controls) {
    this.bindings = [
      {
        keys: ['o', 'enter'],
        hint: 'open…',
        help: 'Choose what to show: an expression, `physical ADDRESS` or `block N`.',
        run: () => controls.prompt('memory '),
      },
      {
        keys: ['v'],
        hint: 'format',
        help: `Show the same bytes in the next format: ${FORMATS.join(', ')}.`,
        run: () => {
          const next = FORMATS[(FORMATS.indexOf(this.shown?.format ?? 'hex') + 1) % FORMATS.length];
          controls.run(`memory as ${next}`);
        },
      },
    ];
  }

  request({ width, height }: Viewport): ViewRequest {
    // An address, then three cells of hex and one of text for each byte.
    const bytesPerRow = [32, 16, 8].find((bytes) => 11 + 4 * bytes <= width) ?? 4;
    return { memory: { rows: height, skip: this.scroll.from, bytesPerRow } };
  }

  draw({ memory }: Views, viewport: Viewport): Content {
    if (!isAvailable(memory)) return absent(memory, viewport);
    if (memory.title !== this.shown?.title || memory.format !== this.shown.format) this.scroll.reset();
    this.shown = memory;
    this.scroll.measure(memory.totalRows, viewport.height);
    const lines = memory.rows.map(({ label, cells, note }) =>
      line(span(`${label} `, 'faint'), ...cells.map(cellLine), span(note, 'faint')),
    );
    return {
      subtitle: line(memory.title, span(`  as ${memory.format}`, 'faint')),
      rows: plainRows(lines),
      extent: this.scroll,
    };
  }
}
