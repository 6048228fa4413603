import { expect, test } from 'vitest';
import { timelineLine } from '../../ui/bars/timeline.js';
import { treeLines } from '../../ui/panes/tree-rows.js';
import { plainText } from '../../ui/text/line.js';

test("bmap's way down the tree is heavy as far as it has got, and dotted from there", () => {
  const rows = [
    ['addrs[0]─▶ ', 'table 9', 'walked'],
    [' ├─[0]─▶ ', 'table 5'],
    [' │  └─[0]─▶ ', 'data 4'],
    [' ├─[1]─▶ ', 'table 10', 'walked'],
    [' │  ├─[0]─▶ ', 'data 11'],
    [' │  └─[1]─▶ ', 'empty', 'ahead'],
    [' └─[2]─▶ ', 'table 12'],
  ].map(([prefix, label, path]) => ({ id: label, kind: label.split(' ')[0], prefix, label, path, marks: [] }));
  expect(treeLines(rows, 0, rows.length, 60).map(plainText)).toEqual([
    'addrs[0]━▶ table 9',
    ' ┠─[0]─▶ table 5',
    ' ┃  └─[0]─▶ data 4',
    ' ┡━[1]━▶ table 10',
    ' │  ├─[0]─▶ data 11',
    ' │  └┄[1]┄▶ empty',
    ' └─[2]─▶ table 12',
  ]);
});

test('the timeline shows the present among the events, and a long wait does not squeeze them together', () => {
  const events = [
    { clock: 100, kind: 'commit' },
    { clock: 200, kind: 'expansion' },
    { clock: 300, kind: 'commit' },
    { clock: 400, kind: 'expansion' },
  ];
  const track = (clock: number, furthestClock: number) => {
    const views = { status: { breakFunctions: [] }, timeline: { clock, furthestClock, events } };
    return plainText(timelineLine(views, 74)).split(/ +/)[2];
  };
  expect(track(250, 400)).toBe('────────┴───────◆───●···┴·······◆');
  expect(track(1e9, 1e9)).toBe('──┴─◆─┴─◆───────────────────────●');
});
