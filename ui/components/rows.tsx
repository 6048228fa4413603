// A box of finished rows. Ink places the box, and the rows go to the display as they are.
//
// Ink's own <Text> takes every line apart into styled cells and puts it together again on each frame: about 45 ms for
// a full 140×40 screen, and a cache of measured texts that never shrinks. So only the text field is a <Text>.
import { Box, type DOMElement } from 'ink';
import { createContext, type ReactNode, use, useLayoutEffect, useRef } from 'react';
import type { Display } from '../terminal/display.js';
import { cell, type Line } from '../text/line.js';
import { paint } from '../text/paint.js';
import type { Theme } from '../text/theme.js';

export const ThemeContext = createContext<Theme>({ palette: 'none', ascii: false });
export const DisplayContext = createContext<Display | undefined>(undefined);

interface RowsProps {
  readonly width: number;
  /** Painted, and exactly `width` cells each. */
  readonly rows: readonly string[];
  /** The box is as wide as the screen and lies on top of others. */
  readonly covers?: boolean;
}

export function Rows({ width, rows, covers = false }: RowsProps): ReactNode {
  const display = use(DisplayContext);
  const box = useRef<DOMElement>(null);
  useLayoutEffect(() => (box.current ? display?.setPatch(box.current, { rows, covers }) : undefined));
  return <Box ref={box} width={width} height={rows.length} flexShrink={0} />;
}

/** One line, cut or padded to `width`. */
export function Bar({ width, line }: { readonly width: number; readonly line: Line }): ReactNode {
  return <Rows width={width} rows={[paint(cell(line, width), use(ThemeContext))]} />;
}
