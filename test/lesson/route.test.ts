import { expect, test } from 'vitest';
import { deviation } from '../../src/lesson/route.js';

test.each([
  ['forwards', { start: 10, goal: 20, commands: ['next'] }, ['wrong way', '', '', 'past the goal']],
  ['backwards', { start: 20, goal: 10, commands: ['blame'] }, ['past the goal', '', '', 'wrong way']],
  [
    'on the spot',
    { start: 10, goal: 10, commands: ['crash'] },
    ['left the moment', '', 'left the moment', 'left the moment'],
  ],
  ['by input, at any time', { start: 10, goal: 20, commands: ['send', 'continue'] }, ['', '', '', '']],
])('a task that is done %s, at the times 9, 10, 20 and 21', (_, route, notices) => {
  const found = [9, 10, 20, 21].map((clock) => deviation(route, clock, new Set(route.commands)));
  expect(found).toEqual(notices.map((notice) => (notice ? expect.stringContaining(notice) : undefined)));
});
