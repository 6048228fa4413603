// The log's current transaction, and how far each of its blocks has got.
import type { LogView } from '../../src/probes/views.js';
import type { ViewRequest, Views } from '../../src/session/view-types.js';
import type { Binding } from '../bindings.js';
import { Cursor } from '../scroll.js';
import { plural } from '../text/format.js';
import { line, type Part, span } from '../text/line.js';
import { blockKind, examineBinding } from './marks.js';
import {
  absent,
  type Content,
  type Controls,
  isAvailable,
  marked,
  type Pane,
  pointersInto,
  type Viewport,
} from './pane.js';
import { drawTable } from './table.js';

type Entry = LogView['entries'][number];

const PROGRESS = {
  'in memory': span('●○○ in memory', 'warning'),
  'in the log': span('●●○ in the log', 'table'),
  installed: span('●●● installed', 'good'),
};

function cells({ logBlock, block, kind, progress }: Entry): Part[] {
  return [span(String(logBlock), 'faint'), String(block), blockKind(kind), PROGRESS[progress]];
}

export class LogPane implements Pane {
  readonly title = 'Log';
  readonly scroll = new Cursor<Entry>();
  readonly bindings: Binding[];

  constructor(controls: Controls) {
    this.bindings = [examineBinding(controls, () => this.scroll.item?.block)];
  }

  request(): ViewRequest {
    return { log: true };
  }

  follow(): void {
    this.scroll.follow();
  }

  draw({ log }: Views, viewport: Viewport): Content {
    if (!isAvailable(log)) return absent(log, viewport);
    const headings = ['log block', 'home', 'kind', 'progress'];
    const marks = marked(log.entries, pointersInto('log', viewport), (pointer, { block }) => pointer.block === block);
    const table = drawTable(
      { headings, alignments: 'rr', items: log.entries, cells, marks, anchor: log.entries.length - 1 },
      this.scroll,
      { ...viewport, height: viewport.height - 1 },
    );
    const recovery = line(
      span(`header on disk (block ${log.headerBlock}): `, 'faint'),
      log.committedCount > 0 ? span(`${plural(log.committedCount, 'block')} committed`, 'good') : 'nothing committed',
    );
    return {
      subtitle: line(
        span(log.phase, 'strong'),
        `  ${log.entries.length} of ${log.capacity} blocks  ${plural(log.outstanding, 'system call')} inside`,
      ),
      rows: [{ line: recovery }, ...(log.entries.length > 0 ? table.rows : [])],
      extent: table.extent,
    };
  }
}
