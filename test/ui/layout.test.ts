import { expect, test } from 'vitest';
import { computeLayout, layoutsFor, NUMBERED_PANES, tabGroupsOf } from '../../ui/layout.js';
import { Cursor, Scroll } from '../../ui/scroll.js';

const ALL_PANES = NUMBERED_PANES.flatMap(([, panes]) => panes).sort();

test('at every size the panes fill the room, each has one place, and source and tree are seen together', () => {
  for (let width = 60; width <= 260; width += 9) {
    for (let height = 13; height <= 80; height += 2) {
      const { stepping, profiling, typing } = layoutsFor({ width, height });
      expect(tabGroupsOf(stepping).flat().sort()).toEqual(ALL_PANES);
      expect(tabGroupsOf(stepping).map(([first]) => first)).toEqual(expect.arrayContaining(['source', 'tree']));
      for (const layout of [stepping, profiling, typing]) {
        const sizes = [];
        computeLayout(layout, { width, height }, (_panes, size) => sizes.push(size));
        expect(sizes.reduce((area, size) => area + size.width * size.height, 0)).toBe(width * height);
        expect(Math.min(...sizes.map((size) => size.height))).toBeGreaterThanOrEqual(4);
      }
    }
  }
});

test('an empty pane keeps only the room to say so, unless all its neighbours are empty too', () => {
  const sizesWith = (...empty: string[]) => {
    const sizes = {};
    const record = ([pane], { width, height }) => Object.assign(sizes, { [pane]: `${width}×${height}` });
    const size = { width: 140, height: 37 };
    computeLayout(layoutsFor(size).stepping, size, record, ([pane]) => (empty.includes(pane) ? 3 : undefined));
    return sizes;
  };
  const usual = sizesWith();
  expect(usual).toMatchObject({ source: '66×18', stack: '33×12', tree: '74×22', queue: '74×8', console: '74×7' });
  expect(sizesWith('tree', 'queue')).toEqual({ ...usual, tree: '74×3', queue: '74×3', console: '74×31' });
  expect(sizesWith('stack', 'registers')).toMatchObject({ source: '66×24', stack: '33×3', memory: '66×10' });
  expect(sizesWith('tree', 'queue', 'console')).toMatchObject({ source: '112×18', tree: '28×22' });
  expect(sizesWith(...ALL_PANES)).toEqual(usual);
});

const numbers = (count: number) => Array.from({ length: count }, (_, index) => index);

test('a step leaves the text where it is, and a jump lands in the middle', () => {
  const cursor = new Cursor();
  const topAt = (anchor: number) => cursor.show(numbers(200), anchor, 15)[0].index;
  expect([100, 101, 104, 105, 20, 199].map(topAt)).toEqual([93, 93, 93, 94, 13, 185]);
});

test('a cursor that was moved stays on its item while the list grows', () => {
  const cursor = new Cursor((name) => name);
  cursor.show(['a', 'b', 'c'], 0, 5);
  cursor.move(1);
  cursor.show(['root', 'a', 'b', 'c'], 3, 5);
  expect(cursor.item).toBe('b');
  cursor.follow();
  cursor.show(['root', 'a', 'b', 'c'], 3, 5);
  expect(cursor.item).toBe('c');
});

test('output keeps its end in sight unless the user has scrolled away', () => {
  const scroll = new Scroll('end');
  expect(scroll.show(numbers(10), 2)).toEqual([8, 9]);
  scroll.move(-3);
  expect(scroll.show(numbers(20), 2)).toEqual([5, 6]);
  scroll.move(Infinity);
  expect(scroll.show(numbers(30), 2)).toEqual([28, 29]);
});
