// A grid of cells to draw on in any order. Every character must be one cell wide.
import type { StyledLine, StyledSpan } from './line.js';

const BLANK: StyledSpan = { text: ' ' };

export class Canvas {
  /** Each cell keeps the span that it came from, so that a row can be joined into few spans again. */
  private readonly rows: ({ symbol: string; source: StyledSpan } | undefined)[][] = [];

  constructor(private readonly width: number) {}

  /** What lies past the right edge is dropped. */
  write(x: number, y: number, spans: StyledLine): void {
    this.rows[y] ??= [];
    let column = x;
    for (const source of spans) {
      for (const symbol of source.text) if (column < this.width) this.rows[y][column++] = { symbol, source };
    }
  }

  symbolAt(x: number, y: number): string | undefined {
    return this.rows[y]?.[x]?.symbol;
  }

  /** How many cells from `x` on are unused. One is kept clear before the next that is used. */
  roomAt(x: number, y: number): number {
    const used = this.rows[y]?.findIndex((cell, column) => column >= x && cell !== undefined) ?? -1;
    return (used < 0 ? this.width : used - 1) - x;
  }

  lines(): StyledLine[] {
    return Array.from(this.rows, (cells = []) => {
      const runs: { text: string; source: StyledSpan }[] = [];
      for (const { symbol, source } of Array.from(cells, (cell) => cell ?? { symbol: ' ', source: BLANK })) {
        const last = runs.at(-1);
        if (last?.source === source) last.text += symbol;
        else runs.push({ text: symbol, source });
      }
      return runs.map(({ text, source }) => ({ ...source, text }));
    });
  }
}
