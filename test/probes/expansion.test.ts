import { expect, test } from 'vitest';
import { story, walkExpansion } from '../support/expansion-walk.js';

// In a story, * marks what bmap has walked, and after | come the blocks that nothing points to.

test('the first expansion, at every instruction', () => {
  expect(story(walkExpansion(1))).toEqual([
    'depth 0: -',
    'depth 0: - | A',
    'depth 0: - | A old',
    'depth 0: A 0',
    'depth 1: A 0',
    'depth 1: A* 0',
    'depth 1: A* 0 | B',
    'depth 1: A* B',
    'depth 1: A* B*',
  ]);
});

test('the second expansion, at every instruction', () => {
  const walk = walkExpansion(128);
  expect(story(walk)).toEqual([
    'depth 1: -',
    'depth 1: - | A',
    'depth 1: - | A old',
    'depth 1: A 0',
    'depth 2: A 0',
    'depth 2: A* 0',
    'depth 2: A* 0 | B',
    'depth 2: A* B 0',
    'depth 2: A* B* 0',
    'depth 2: A* B* 0 | C',
    'depth 2: A* B* C',
    'depth 2: A* B* C*',
  ]);
  expect(walk.shown[0].call).toMatchObject({
    text: 'block 128 = 1·128 + 0',
    indices: [1, 0],
    expansion: { fromDepth: 1, toDepth: 2 },
    process: { pid: 3, name: 'grow' },
  });
});
