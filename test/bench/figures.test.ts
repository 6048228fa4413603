import { expect, test } from 'vitest';
import { formatFigures, medianOf, slowdown, worstOf } from './figures.js';
import { inTurn } from './row.js';

test('figures are medians, and each is held against its goal', () => {
  const table = formatFigures([
    medianOf('odd', 's', [10, 2, 9], { atMost: 9 }),
    medianOf('even', '×', [1, 100, 2, 4], { atLeast: 4 }),
    worstOf('worst', 'MiB', [300, 700], { atMost: 600 }),
    slowdown('cost', [11, 50, 1], [10]),
    medianOf('none', 'ms', []),
  ]);
  expect(table.replace(/ +/g, ' ').split('\n').slice(2)).toEqual([
    '| odd | 9.00 s | 2.00 to 10.00, n = 3 | at most 9 s: met |',
    '| even | 3.0× | 1.0 to 100, n = 4 | at least 4×: MISSED |',
    '| worst | 700 MiB | | at most 600 MiB: MISSED |',
    '| cost | 10.0% | | |',
    '| none | not measured: no samples | | |',
  ]);
});

test('contenders take turns', async () => {
  let turn = 0;
  const next = async () => turn++;
  expect(await inTurn(3, [next, next])).toEqual([
    [0, 2, 4],
    [1, 3, 5],
  ]);
});
