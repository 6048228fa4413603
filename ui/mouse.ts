// Finds what is under the mouse pointer. Whoever draws a span says in `onClick` what a click on it means.
import { frameLines, type PaneFrameProps } from './components/pane-frame.js';
import type { PaneId, SizedLayout } from './layout.js';
import type { Point } from './terminal/keyboard.js';
import { type ClickTarget, lineWidth, type StyledLine, sliceLine } from './text/line.js';

export function targetInLine(spans: StyledLine, x: number): ClickTarget | undefined {
  return x < lineWidth(spans) ? sliceLine(spans, x, x + 1).find(({ text }) => text !== '')?.onClick : undefined;
}

/** Undefined outside the frames. A frame that shows no pane, such as a lesson's text, has no `pane`. */
export function hitTest(
  layout: SizedLayout<PaneFrameProps>,
  { x, y }: Point,
): { pane?: PaneId; target?: ClickTarget } | undefined {
  if (x < 0 || y < 0 || x >= layout.width || y >= layout.height) return undefined;
  if ('leaf' in layout) {
    const { pane, content } = layout.leaf;
    const index = y < layout.height - 1 ? content.rows[y - 1]?.index : undefined;
    const target = targetInLine(frameLines(layout.leaf)[y], x);
    return { pane, target: target ?? (index === undefined ? undefined : { index }) };
  }
  const inPart = { x, y };
  for (const part of layout.parts) {
    const hit = hitTest(part, inPart);
    if (hit) return hit;
    if (layout.direction === 'row') inPart.x -= part.width;
    else inPart.y -= part.height;
  }
  return undefined;
}
