// The buffer cache: which block each buffer holds, and who is using it.
import type { CacheEntry, CacheView } from '../../src/probes/views.js';
import { Cursor } from '../scroll.js';
import { type LinePart, line, type StyledLine, span } from '../text/line.js';
import { BlockPane } from './block-pane.js';
import { blockKind, processNames, STATE_STYLES } from './marks.js';
import type { PaneContent, Viewport } from './pane.js';
import { findPointed } from './pointers.js';
import { drawTable } from './table.js';

function cells({ index, block, kind, state, dirty, references, holder, waiters }: CacheEntry): LinePart[] {
  return [
    span(String(index), 'border'),
    String(block),
    blockKind(kind),
    line(span(state, STATE_STYLES[state]), dirty && span(', dirty', 'warning')),
    span(String(references), references > 0 ? 'strong' : 'border'),
    line(
      holder && span(processNames([holder]), 'current'),
      waiters.length > 0 && `, wanted by ${processNames(waiters)}`,
    ),
  ];
}

/** Held buffers first, then the others that cannot be evicted: in a short pane those are the ones to see. */
const rank = ({ holder, references, dirty }: CacheEntry): number => (holder ? 0 : references > 0 || dirty ? 1 : 2);

/** Each figure can be counted in one column of the rows. */
function summary({ buffers, capacity }: CacheView): StyledLine {
  const held = buffers.filter(({ holder }) => holder).length;
  const dirty = buffers.filter((buffer) => buffer.dirty).length;
  return line(`${buffers.length} of ${capacity} filled, ${held} held, ${dirty} dirty`);
}

export class CachePane extends BlockPane<'cache', CacheEntry> {
  readonly title = 'Buffer cache';
  override readonly tab = 'Cache';
  readonly viewName = 'cache';
  override readonly scroll = new Cursor<CacheEntry>(({ index }) => index);

  protected draw(cache: CacheView, viewport: Viewport): PaneContent {
    const items = cache.buffers.toSorted((a, b) => rank(a) - rank(b));
    const headings = ['buf', 'block', 'kind', 'state', 'refs', 'held by'];
    const pointedRows = findPointed('cache', viewport, items, (pointer, { block }) => pointer.block === block);
    return {
      ...drawTable({ headings, alignments: 'rrllr', items, cells, pointedRows }, this.scroll, viewport),
      subtitle: summary(cache),
    };
  }
}
