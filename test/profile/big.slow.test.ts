import { expect, test } from 'vitest';
import { bootProbed } from '../support/probed.js';

test("the counts of a whole run of big follow from its files' sizes", () => {
  const guest = bootProbed({ blocks: 40_000 });
  const { profiler, probes } = guest;
  guest.type('big');
  guest.toFunction('sys_open');
  profiler.reset();
  guest.runUntil((stop) => stop === 'idle' && probes.atPrompt(), 1e7);

  // 15 MiB of data. The files have 16, 32, 64 and 128 tables of data, and a root each.
  const [data, tables] = [15 * 2048, 16 + 32 + 64 + 128 + 4];
  const { counters, throughput, file } = profiler.view();
  expect(counters.balloc).toBe(data + tables);
  // Each of the four names is one more write, to the root directory.
  expect(counters.diskWrites.data).toBe(data + 4);
  expect(counters.diskReads.table).toBe(tables);
  // Every block is mapped once to write it and once to read it. The rest is looking up names among 20 entries.
  expect(counters.bmap - 2 * data).toBeGreaterThan(0);
  expect(counters.bmap - 2 * data).toBeLessThan(12 * 20);
  expect(throughput.written.findLastIndex((blocks) => blocks > 0)).toBeLessThan(throughput.written.length - 1);
  expect(file).toMatchObject({ path: '/file4', size: 8 << 20, depth: 2, writing: false });
  const expansions = probes.timeline().filter(({ kind }) => kind === 'expanding');
  expect(expansions.map(({ logical }) => logical)).toEqual([1, 128, 1, 128, 1, 128, 1, 128]);
});
