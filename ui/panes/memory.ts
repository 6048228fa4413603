// Memory or a disk block, as bytes or decoded. The session sends only the visible rows.
import { MEMORY_FORMATS, type MemoryCell, type MemoryView, type ViewRequest } from '../../src/session/view-types.js';
import type { Binding } from '../bindings.js';
import { line, type StyledLine, span } from '../text/line.js';
import { Pane, type PaneContent, type Viewport } from './pane.js';
import { pointersInto } from './pointers.js';

const FORMATS = MEMORY_FORMATS.filter((format) => format !== 'auto');

/** The star of a changed cell takes the place of the gap after it. */
function cellLine({ text, changed, empty }: MemoryCell): StyledLine {
  return line(span(text + (changed ? '*' : ' '), changed ? 'changed' : empty ? 'border' : undefined));
}

export class MemoryPane extends Pane<'memory'> {
  readonly title = 'Memory';
  readonly viewName = 'memory';
  private shown?: MemoryView;
  /** The first row, once the user has scrolled. Until then the session keeps bmap's current slot visible. */
  private skip?: number;

  readonly scroll = {
    height: 1,
    move: (rows: number): void => {
      const { from = 0, totalRows = 0 } = this.shown ?? {};
      this.skip = Math.max(0, Math.min((this.skip ?? from) + rows, totalRows - this.scroll.height));
    },
  };

  override readonly bindings: Binding[] = [
    {
      keys: ['o', 'enter'],
      hint: 'open…',
      help: 'Choose what to show: a disk block by its number, an expression, `0x` and an address, or `physical ADDRESS`.',
      // Blocks are written in decimal all over the screen, and addresses never are.
      run: () =>
        this.controls.promptWith('memory ', (command) => command.replace(/^memory +(?=\d+( +as .*)?$)/, '$&block ')),
    },
    {
      keys: ['v'],
      hint: 'format',
      help: `Show the same bytes in the next format: ${FORMATS.join(', ')}.`,
      run: () => {
        const next = FORMATS[(FORMATS.indexOf(this.shown?.format ?? 'hex') + 1) % FORMATS.length];
        this.controls.runQuietly(`memory as ${next}`);
      },
    },
    {
      keys: ['y'],
      hint: 'why…',
      help: "Ask where a word has its value from. The prompt offers bmap's slot if it is in sight, or else the first word.",
      run: () => this.controls.prompt(`why ${this.shown?.subject ?? ''}`, 'aloud'),
    },
    {
      keys: ['.'],
      hint: 'follow bmap',
      help: 'Show the block with the slot that bmap is working on, as at the start.',
      run: () => {
        this.skip = undefined;
        this.controls.runQuietly('memory follow as auto');
      },
    },
  ];

  override request(viewport: Viewport): ViewRequest {
    const { width, height } = viewport;
    // An address, then three cells of hex and one of text for each byte.
    const bytesPerRow = [32, 16, 8].find((bytes) => 9 + 4 * bytes <= width) ?? 4;
    const pointedAt = pointersInto('memory', viewport).map(({ row }) => row);
    const around = Math.max(0, Math.ceil((Math.min(...pointedAt) + Math.max(...pointedAt) - height + 1) / 2));
    return { memory: { rows: height, skip: this.skip ?? (pointedAt.length > 0 ? around : undefined), bytesPerRow } };
  }

  protected draw(memory: MemoryView, viewport: Viewport): PaneContent {
    if (memory.title !== this.shown?.title || memory.format !== this.shown.format) this.skip = undefined;
    this.shown = memory;
    this.scroll.height = viewport.height;
    const pointedAt = pointersInto('memory', viewport).map(({ row }) => row);
    const lines = memory.rows.map(({ label, cells, note }) =>
      line(span(`${label.replace(/^0x(?=.{8})/, '')} `, 'faint'), ...cells.map(cellLine), span(note, 'faint')),
    );
    return {
      subtitle: line(memory.title, span(`  as ${memory.format}`, 'faint')),
      rows: lines.map((spans, index) => ({ line: spans, pointed: pointedAt.includes(memory.from + index) })),
      extent: { from: memory.from, total: memory.totalRows, height: viewport.height },
    };
  }
}
