import { expect, test } from 'vitest';
import { boot } from '../support/guest.js';
import { cutPowerAfterEachWrite, expectPattern, KiB, MiB, pattern } from './model.js';

/** The size that `grow` last reported for a file, which it does once its write has returned. */
function reportedSize(printed: string, name: string, otherwise: number) {
  return Number([...printed.matchAll(new RegExp(`${name}: \\d+ -> (\\d+) bytes`, 'g'))].at(-1)?.[1] ?? otherwise);
}

test.each([
  ['0→1', 512],
  ['1→2', 64 * KiB],
  ['2→3', 8 * MiB],
])('a power cut anywhere in the expansion %s keeps every completed write', (_, boundary) => {
  const start = boundary - 300;
  const shell = boot({ blocks: 1000 + Math.ceil(boundary / 500), files: [{ name: 'f', content: pattern(start) }] });
  const sizes = new Set();
  const reboots = cutPowerAfterEachWrite(shell, 'grow f 100 bytes; grow f 900 bytes; grow f 1 bytes', (printed) => {
    const size = expectPattern(shell.disk, '/f');
    expect(size).toBeGreaterThanOrEqual(reportedSize(printed, 'f', start));
    sizes.add(size);
  });
  expect([...sizes]).toEqual(expect.arrayContaining([start, start + 100, start + 1000, start + 1001]));
  expect(reboots.some((printed) => printed.includes('log: recovering'))).toBe(true);
});

test('a write that shares a transaction with another process is safe once it returns', () => {
  const files = ['a', 'b'].map((name) => ({ name, content: pattern(100) }));
  const shell = boot({ blocks: 2000, files });
  cutPowerAfterEachWrite(shell, 'grow a 3 & grow b 12 & wait', (printed) => {
    for (const { name } of files) {
      expect(expectPattern(shell.disk, name)).toBeGreaterThanOrEqual(reportedSize(printed, name, 100));
    }
  });
});
