import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { packagePath } from '../../src/support/paths.js';
import { openSession } from '../support/session.js';

const folder = mkdtempSync(join(tmpdir(), 'inodescope-test-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));
writeFileSync(join(folder, 'notes'), 'x'.repeat(130 * 512));

const openMkfs = () =>
  openSession({ program: { source: packagePath('kernel', 'mkfs', 'mkfs.c'), args: ['fs.img', 'notes'], folder } });

test('a program opens at main, and ends with its status', async () => {
  const { session, run, refusal } = await openMkfs();
  expect(await run('frame')).toMatch(/^#0 {2}main \(argc=3/);
  expect(await refusal('tree')).toMatch(/has not begun its image/);
  expect(session.views({ cache: true }).cache).toEqual({ unavailable: expect.stringContaining('without a kernel') });
  expect(await run('continue')).toBe('The program has exited with status 0.');
  expect(await run('fsck')).toMatch(/1 file, 1 directory; 131 data blocks, 3 table blocks.*\nclean/);
  expect(await run('break write_bitmap', 'reverse-continue', 'print next_block')).toMatch(/= 244$/);
});

test('the tree is drawn from the variables of iappend, and each expansion is a stop in both directions', async () => {
  const { run } = await openMkfs();
  expect(await run('expansion')).toMatch(/^Expansion \(inode 2, depth 0 → 1\), iappend/);
  expect(await run('expansion')).toMatch(/^Expansion \(inode 2, depth 1 → 2\), iappend/);
  expect(await run('advance map_block', 'tree')).toContain('Block 128 does not fit in a tree of depth 1');
  // The new root is in the image, and nothing points to it.
  expect(await run('advance write_block', 'finish', 'tree')).toMatch(/not linked: table 240 {2}1\/128 {2}new/);
  // The image still has the old inode, and the old root: only the variables know better.
  expect(await run('advance write_block', 'tree')).toMatch(
    /depth 2\n.*addrs\[0\]─▶ table 240 {2}2\/128 {2}new, changed, not written.*\[1\]─▶ table 241/s,
  );
  expect(await run('reverse-expansion', 'reverse-expansion', 'tree')).toMatch(/depth 0\nblock 1.*the old root/s);
});

test('why follows a value through the image', async () => {
  const { run } = await openMkfs();
  await run('break map_block if bn == 129', 'continue', 'advance read_block', 'finish');
  expect(await run('why table[1]')).toMatch(/iappend.c:\d+ +table\[slot\] = le32\(new_block\(\)\);/);
});
