import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { guestFilesOf, SampleFile } from '../../src/check/image/sample-file.js';
import { checkMkfs } from '../../src/check/mkfs/mkfs-check.js';
import { openTarget } from '../../src/session/target.js';
import { packagePath } from '../../src/support/paths.js';
import { MKFS, mkfsOriginals } from '../bench/diagnosis/mkfs-mutants.js';
import { cliInScratchFolder } from '../support/cli.js';

const { folder, inodescope } = cliInScratchFolder();
const files = guestFilesOf(openTarget({}));
new SampleFile(files).growTo(3);

/** Checks our mkfs with these edits, each in whichever of its two files has the text. */
function checkWith(...edits: [string, string][]) {
  cpSync(packagePath('kernel'), join(folder, 'kernel'), { recursive: true });
  for (const [from, to] of edits) {
    const paths = ['iappend.c', 'mkfs.c'].map((name) => join(folder, 'kernel', 'mkfs', name));
    const path = paths.find((one) => readFileSync(one, 'utf8').includes(from));
    writeFileSync(path, readFileSync(path, 'utf8').replace(from, to));
  }
  return checkMkfs(files, { source: 'mkfs.c', folder: join(folder, 'kernel', 'mkfs') });
}

test.each([
  ['never writes a changed table back', 'write_block(block, table);', '', 'table[slot] = le32(new_block());'],
  ['never writes the new root', 'write_block(root, table);', '', 'table[0] = inode->addrs[0];'],
  [
    'does not store the depth',
    'inode->depth = le32(depth);',
    '',
    'static uint map_block(struct dinode *inode, uint bn)',
  ],
  ['expands a block late', 'bn >= CAPACITY', 'bn > CAPACITY', 'while (bn > CAPACITY(depth)) {'],
  ['is wrong from the third layer on', '- 1) % NINDIRECT', '- 1) % (layer < depth - 1 ? 127 : NINDIRECT)', '? 127 :'],
])('an iappend that %s gets its line', (_, from, to, cause) => {
  const { finding } = checkWith([from, to]);
  expect(finding.severity ?? 'error').toBe('error');
  expect(finding.place).toMatchObject({
    file: expect.stringMatching(/iappend.c$/),
    source: expect.stringContaining(cause),
  });
});

test('a depth that is not stored is told in plain words', () => {
  const { finding } = checkWith(['inode->depth = le32(depth);', '']);
  expect(finding.message).toMatch(/^The inode in the image has depth 0, but a file of \d+ bytes has depth 1\.$/);
  expect(finding.chain[0].note).toBe('a statement is missing somewhere in this function');
});

test('a mkfs of another layout is drawn beside the kernel', () => {
  const { finding } = checkWith(
    ['#include "mkfs.h"\n#include <stdio', '#define CLASSIC_LAYOUT\n#include "mkfs.h"\n#include <stdio'],
    [
      'static uint map_block(struct dinode *inode, uint bn)\n{',
      `static uint map_block(struct dinode *inode, uint bn)
{
  uint table[NINDIRECT], *root = &inode->addrs[MIN(bn, NDIRECT)];
  if (!*root) *root = new_block();
  if (bn < NDIRECT) return *root;
  read_block(*root, table);
  if (!table[bn - NDIRECT]) table[bn - NDIRECT] = new_block();
  write_block(*root, table);
  return table[bn - NDIRECT];
#if 0`,
    ],
    ['  return block;\n', '#endif\n'],
  );
  expect(finding).toMatchObject({ kind: 'mkfs-disagrees', place: { function: 'iappend' } });
  expect(finding.message).toContain('iappend has not been changed');
  expect(finding.drawing.join('\n')).toMatch(/bmap:\n.*table.*iappend:\n.*data/s);
});

test('a mkfs that keeps its inodes back until the end is not at fault, and is not called directly', () => {
  const outcome = checkWith(
    ['  read_inode(inum, &inode);', '  inode = kept[inum];'],
    ['  write_inode(inum, &inode);', '  kept[inum] = inode;'],
    ['// Returns the disk block', 'static struct dinode kept[200];\n//'],
    ['write_inode(next_inum, &inode);', 'kept[next_inum] = inode;'],
    ['  write_bitmap();', '  write_bitmap();\n  for (uint i = 1; i < next_inum; i++) write_inode(i, &kept[i]);'],
  );
  expect(outcome).toEqual({
    detail: expect.stringContaining('the kernel read'),
    notChecked: expect.stringContaining('after each call'),
  });
});

test('a fault outside iappend gets no line, and a program that cannot be run is not judged', () => {
  const { finding } = checkWith(['  write_bitmap();', '']);
  expect([finding.place, finding.evidence[0]]).toEqual([undefined, expect.stringContaining('bitmap')]);
  const usesFork = expect.stringContaining('uses fork');
  expect(checkWith(['  format_disk();', '  fork();'])).toEqual({ untested: usesFork, report: usesFork });
  expect(checkWith(['argc >= 2', 'argc == 3'])).toEqual({ untested: expect.stringContaining('usage: mkfs IMAGE') });
});

test('check --mkfs passes our own', async () => {
  const [{ folder: tree }] = mkfsOriginals(folder);
  const { stdout } = await inodescope('check', tree, '--mkfs', MKFS, '--format', 'json');
  const [{ verdict, findings, stages }] = JSON.parse(stdout).results;
  expect([verdict, findings]).toEqual(['passed', []]);
  expect(stages[1].detail).toMatch(/read and appended to.*grew one to 16,642 blocks/);
});
