// Draws the rows of the indirection tree. The path that bmap has walked is one unbroken heavy line from the inode down.
import type { TreeRow } from '../../src/probes/tree-view.js';
import { firstThatFits, join, line, type StyledLine, type StyledSpan, span } from '../text/line.js';
import type { Style } from '../text/theme.js';
import { STATE_STYLES } from './marks.js';

/** Heavy box characters: for a walked row's own branch, and for the vertical line past the siblings above it. */
const HEAVY_BRANCH: Record<string, string> = { '├': '┡', '└': '┗', '─': '━' };
const HEAVY_TRUNK: Record<string, string> = { '├': '┠', '│': '┃' };

export const KIND_STYLES: Record<TreeRow['kind'], Style> = {
  table: 'table',
  data: 'data',
  run: 'data',
  empty: 'faint',
  unlinked: 'warning',
  bad: 'error',
};

/** The column of a row's ├ or └, which grows with its depth. It is -1 for a pointer in the inode itself. */
export function branchColumn({ prefix }: TreeRow): number {
  return prefix.search(/[├└]/);
}

/** For each row, the columns in which a vertical line passes it on the way to a walked row below. */
function walkedTrunks(rows: readonly TreeRow[]): Map<number, Set<number>> {
  const lit = new Map<number, Set<number>>();
  rows.forEach((row, index) => {
    if (row.path !== 'walked') return;
    const column = branchColumn(row);
    for (let above = index - 1; above >= 0 && rows[above].prefix[column] in HEAVY_TRUNK; above--) {
      lit.set(above, (lit.get(above) ?? new Set<number>()).add(column));
    }
  });
  return lit;
}

function prefixLine(row: TreeRow, trunks: ReadonlySet<number> | undefined): StyledLine {
  const branch = Math.max(0, branchColumn(row));
  return [...row.prefix].map((symbol, column): StyledSpan => {
    if (row.path === 'walked' && column >= branch) return span(HEAVY_BRANCH[symbol] ?? symbol, 'current');
    if (trunks?.has(column)) return span(HEAVY_TRUNK[symbol], 'current');
    if (row.path === 'ahead' && column >= branch) return span(symbol === '─' ? '┄' : symbol, 'strong');
    return span(symbol, /[│├└─▶]/.test(symbol) ? 'border' : 'faint');
  });
}

export function markSpan(mark: string, { state }: TreeRow): StyledSpan {
  if (mark === state) return span(mark, STATE_STYLES[state]);
  if (mark === 'new') return span(mark, 'added');
  return span(mark, mark.startsWith('◀') ? 'current' : 'keyword');
}

function rowLine(row: TreeRow, trunks: ReadonlySet<number> | undefined, width: number): StyledLine {
  const prefix = prefixLine(row, trunks);
  // The block comes first in a label, and the details follow after a wider gap.
  const [block, ...details] = row.label.split('  ');
  const style = row.isNew && row.kind !== 'unlinked' ? 'added' : KIND_STYLES[row.kind];
  const name = line(span(block, style), row.open === false && span(' ▸', 'faint'));
  const marks = row.marks.map((mark) => markSpan(mark, row));
  const variants = [
    join([name, ...details.map((detail) => span(detail, 'faint')), ...marks], '  '),
    join([name, ...marks], ' '),
  ];
  return line(prefix, firstThatFits(variants, width - row.prefix.length));
}

export function treeLines(rows: readonly TreeRow[], from: number, count: number, width: number): StyledLine[] {
  const trunks = walkedTrunks(rows);
  return rows.slice(from, from + count).map((row, offset) => rowLine(row, trunks.get(from + offset), width));
}
