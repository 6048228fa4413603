// Puts frames on the terminal, sending only the rows that changed, in one synchronised write.
//
// A frame has two layers. Ink lays out every box and draws its own text. Over that go the patches: boxes whose rows
// are ready to send (see components/rows.tsx). Patches may lie above Ink's root. The screen starts at the highest.
import type { DOMElement } from 'ink';

const BEGIN_FRAME = '\x1b[?2026h';
const END_FRAME = '\x1b[?2026l';
const CLEAR_ROW = '\x1b[2K';

const moveTo = (x: number, y: number): string => `\x1b[${y + 1};${x + 1}H`;

function originOf(box: DOMElement): { x: number; y: number } {
  const origin = { x: 0, y: 0 };
  for (let node: DOMElement | undefined = box; node; node = node.parentNode) {
    origin.x += node.yogaNode?.getComputedLeft() ?? 0;
    origin.y += node.yogaNode?.getComputedTop() ?? 0;
  }
  return origin;
}

export interface Patch {
  /** Each exactly as wide as the box. */
  readonly rows: readonly string[];
  /** It hides the other patches on its rows. */
  readonly covers: boolean;
}

interface ScreenRow {
  /** Ink's layer. */
  readonly base: string;
  /** Where the patches lie. While this and the base stay the same, a patch can be redrawn by itself. */
  places: string;
  patches: string[];
}

export class Display {
  private inkRows: string[] = [];
  private readonly patches = new Map<DOMElement, Patch>();
  private shown: ScreenRow[] = [];

  constructor(private readonly write: (text: string) => void) {}

  setInkFrame(frame: string): void {
    this.inkRows = frame.split('\n');
  }

  /** Returns the patch's remover. */
  setPatch(box: DOMElement, patch: Patch): () => void {
    this.patches.set(box, patch);
    return () => this.patches.delete(box);
  }

  /** Makes the next flush send every row. */
  invalidate(): void {
    this.shown = [];
  }

  flush(height: number): void {
    const rows = this.compose(height);
    const changes = rows.map(({ base, places, patches }, y) => {
      const old: ScreenRow | undefined = this.shown[y];
      if (old?.base !== base || old.places !== places) return moveTo(0, y) + CLEAR_ROW + base + patches.join('');
      return patches.filter((patch, index) => patch !== old.patches[index]).join('');
    });
    this.shown = rows;
    if (changes.some(Boolean)) this.write(BEGIN_FRAME + changes.join('') + END_FRAME);
  }

  private compose(height: number): ScreenRow[] {
    const placed = [...this.patches].map(([box, patch]) => ({ box, patch, ...originOf(box) }));
    placed.sort((a, b) => Number(a.patch.covers) - Number(b.patch.covers) || a.x - b.x);
    const top = Math.min(0, ...placed.map(({ y }) => y));
    const rows = Array.from(
      { length: height },
      (_, y): ScreenRow => ({ base: this.inkRows[top + y] ?? '', places: '', patches: [] }),
    );
    for (const { box, patch, x, y: inkY } of placed) {
      const y = inkY - top;
      const place = `${x}+${box.yogaNode?.getComputedWidth()} `;
      for (const [index, row] of rows.slice(y, y + patch.rows.length).entries()) {
        row.places = (patch.covers ? '' : row.places) + place;
        row.patches = [...(patch.covers ? [] : row.patches), moveTo(x, y + index) + patch.rows[index]];
      }
    }
    return rows;
  }
}
