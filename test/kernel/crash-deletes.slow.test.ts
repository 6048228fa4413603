import { expect, test } from 'vitest';
import { FileSystem } from '../../mkfs/index.js';
import { builtInGuest } from '../../src/toolchain/guest.js';
import { boot, systemDisk } from '../support/guest.js';
import { addScattered, cutPowerAfterEachWrite, expectClean, pattern, watchCommits } from './model.js';

const names = (disk, path = '/') => {
  const fs = new FileSystem(disk);
  return fs.list(fs.lookup(path)).map(({ name }) => name);
};

test.each(['expandable', 'classic'])('%s: a power cut in a large delete leaves all of the file or none', (layout) => {
  const guest = builtInGuest(layout);
  const builder = systemDisk({ guest, blocks: layout === 'expandable' ? 80_000 : 2000 });
  if (layout === 'expandable') addScattered(builder, 'f', 18, 9);
  else builder.addFile('f', pattern(71_680));
  const shell = boot({ guest, disk: builder.store });
  const before = expectClean(shell.disk).freeBlocks;
  const fs = new FileSystem(shell.disk);
  const { data, tables } = fs.countBlocks(fs.lookup('/f'));

  const reboots = cutPowerAfterEachWrite(shell, 'rm f', () => {
    const freed = names(shell.disk).includes('f') ? 0 : data + tables;
    expect(expectClean(shell.disk).freeBlocks).toBe(before + freed);
  });
  expect(reboots.some((printed) => printed.includes('deleting unlinked inode'))).toBe(true);
  expect(expectClean(shell.disk).freeBlocks).toBe(before + data + tables);
});

test('a delete that touches more bitmap blocks than the log holds is split up', () => {
  const builder = systemDisk();
  addScattered(builder, 'f', 40, 5);
  const shell = boot({ disk: builder.store });
  const before = expectClean(shell.disk).freeBlocks;
  const commits = watchCommits(shell);
  shell.run('rm f');
  expect(Math.max(...commits)).toBeLessThanOrEqual(14);
  expect(expectClean(shell.disk).freeBlocks).toBe(before + 200 + 3);
});

test('a power cut anywhere in mkdir, ln or rm leaves names and link counts in step', () => {
  const shell = boot({ blocks: 2000 });
  const seen = new Set();
  cutPowerAfterEachWrite(shell, 'mkdir d; ln cat d/dog; rm d/dog d', () => {
    seen.add(names(shell.disk).includes('d') ? names(shell.disk, '/d').join(' ') : 'none');
  });
  expect([...seen]).toEqual(['none', '. ..', '. .. dog']);
});
