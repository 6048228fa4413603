// The kernel's IDE queue, what the controller is doing, and the requests that it has finished.

import type { QueueView } from '../../src/probes/views.js';
import type { Views } from '../../src/session/view-types.js';
import { grouped } from '../../src/support/text.js';
import { alignColumns } from '../text/columns.js';
import { type LinePart, line, span } from '../text/line.js';
import { BlockPane } from './block-pane.js';
import { blockKind, currentMark, processNames } from './marks.js';
import type { PaneContent, Viewport } from './pane.js';
import { pointersInto } from './pointers.js';

export class QueuePane extends BlockPane<'queue', { block: number }> {
  readonly title = 'IDE queue';
  override readonly tab = 'Queue';
  readonly viewName = 'queue';

  protected draw(queue: QueueView, viewport: Viewport, { status }: Views): PaneContent {
    const { requests, recent } = queue;
    const waiting = requests.map(({ direction, block, kind, waiters }, index): LinePart[] => [
      line(currentMark(index === 0), span(index === 0 ? ' active' : ' queued', index === 0 ? 'current' : 'warning')),
      span(direction, 'strong'),
      span(String(block), 'strong'),
      blockKind(kind),
      waiters.length > 0 && `for ${processNames(waiters)}`,
    ]);
    const finished = recent.map(({ direction, block, kind, completedAt }): LinePart[] =>
      ['  done', direction, String(block), kind, `${grouped(status.clock - completedAt)} ticks ago`].map((text) =>
        span(text, 'faint'),
      ),
    );
    const lines = alignColumns([...waiting, ...finished], 'llr');
    const items = [...requests, ...recent];
    // A block can be in the list several times. The pointer means its latest request, which comes first.
    const pointedRows = pointersInto('queue', viewport)
      .map(({ block }) => items.findIndex((item) => item.block === block))
      .filter((index) => index >= 0);
    const rows = this.scroll
      .show(items, 0, viewport.height - 1, pointedRows)
      .map(({ index, selected, pointed }) => ({ line: lines[index], index, selected, pointed }));
    return {
      subtitle: line(requests.length === 0 ? span('empty', 'faint') : `${requests.length} waiting`),
      rows: [{ line: line(span('controller ', 'faint'), queue.controller) }, ...rows],
      extent: this.scroll,
    };
  }
}
