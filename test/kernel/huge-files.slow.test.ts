import { expect, test } from 'vitest';
import { boot } from '../support/guest.js';
import { expectClean, expectPattern, GiB, pattern, peeked, watchCommits } from './model.js';

test('a tree of depth 4 is deleted within the log, down to its last block', () => {
  const shell = boot({ blocks: 2_200_000, files: [{ name: 'f', content: { size: GiB + 1 } }] });
  const before = expectClean(shell.disk).freeBlocks;
  const commits = watchCommits(shell);
  shell.run('rm f');
  expect(Math.max(...commits)).toBeLessThanOrEqual(14);
  expect(expectClean(shell.disk).freeBlocks).toBe(before + (2 ** 21 + 1) + (1 + 2 + 129 + 16_385));
});

test('a file stops at the largest size that 32 bits can count', () => {
  const largest = 2 ** 32 - 1;
  const shell = boot({ blocks: 8_500_000, files: [{ name: 'f', content: pattern(largest - 1000) }] });
  expect(shell.run('grow f 4')).toBe(
    `grow: f: the file is as large as its inode allows\nf: ${largest - 1000} -> ${largest} bytes\n`,
  );
  expect(shell.run(`peek f ${largest - 5}`)).toBe(peeked(largest - 5, largest));
  expect(expectPattern(shell.disk, '/f', 2 ** 23 - 10)).toBe(largest);
  expectClean(shell.disk);
});
