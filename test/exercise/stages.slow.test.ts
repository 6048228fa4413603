import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BMAP } from '../../src/exercise/bmap.js';
import { kernelSource } from '../../src/exercise/build.js';
import { buildAndCheck } from '../../src/exercise/build-and-check.js';
import { IAPPEND } from '../../src/exercise/iappend.js';
import { starterText } from '../../src/exercise/learner-file.js';
import { goalAfter } from '../../src/exercise/stages.js';
import { verifyExercise } from '../../src/exercise/verify.js';
import { cliInScratchFolder } from '../support/cli.js';
import { SOLUTION, upToDepth } from '../support/exercise.js';
import { openSession } from '../support/session.js';

const { folder } = cliInScratchFolder();

/** As a beginner writes it, with `bn` unused and a name that the kernel has too. */
const ONE_BLOCK = `#include "fs/fs.h"
static uint search(struct inode *ip) { return ip->addrs[0] ? ip->addrs[0] : balloc(ip->dev); }
uint bmap(struct inode *ip, uint bn) { return ip->addrs[0] = search(ip); }
`;

test.each([
  ['First expansion', ONE_BLOCK],
  ['Second expansion', upToDepth(1)],
  ['Any depth', upToDepth(2)],
])('a bmap that stops short leads to the stage "%s" (%#)', async (title, text) => {
  const report = await buildAndCheck(text, join(folder, 'build'));
  expect([report.verdict, goalAfter(BMAP, report.stages).title]).toEqual(['failed', title]);
});

test('the self-check fails if the starter is solved, or the solution is not', async () => {
  expect(await verifyExercise(BMAP, SOLUTION, starterText('bmap.c'))).toEqual([
    expect.stringContaining('the starter must fail'),
    expect.stringContaining('does not pass'),
  ]);
});

test('an iappend that stops short leads to its stage, and the debugger to the call that fails', async () => {
  const text = kernelSource(IAPPEND.solution).replace('  // Expand until', '  assert(bn < 128);\n  // Expand until');
  const attempt = await IAPPEND.attempt(text, join(folder, 'mkfs'));
  expect([attempt.verdict, goalAfter(IAPPEND, attempt.stages).title]).toEqual(['failed', 'Second expansion']);
  const { commands, ...options } = attempt.debugOptions(0);
  const { run } = await openSession(options);
  const [, inum] = /to inode (\d+)/.exec(attempt.findings[0].evidence[0]);
  expect(await run(...commands, 'tree')).toMatch(new RegExp(`inode ${inum} +65,536 B {2}depth 1`));
  expect(JSON.stringify(attempt.findings)).not.toMatch(/__assert|cannot return/);
});

test('after a call that only the check makes, the debugger takes a file to the same size, as the finding says', async () => {
  const text = kernelSource(IAPPEND.solution).replace('  // Expand until', '  assert(bn < 1024);\n  // Expand until');
  const attempt = await IAPPEND.attempt(text, join(folder, 'direct'));
  expect(attempt.findings[0].evidence[1]).toContain('`sample`, inode 2');
  const { commands, ...options } = attempt.debugOptions(0);
  const { run } = await openSession(options);
  expect(await run(...commands, 'tree')).toMatch(/^\/sample +inode 2 +524,288 B/);
});

test('a bmap that is written as far as one table gets the line of a fault at that depth', async () => {
  const walk = `  if (ip->depth == 0) return ip->addrs[0];
  struct buf *b = bread(ip->dev, ip->addrs[0]);
  if (SLOTS(b)[bn] == 0) {
    SLOTS(b)[bn] = balloc(ip->dev);
    log_write(b);
  }
  uint block = SLOTS(b)[bn];
  brelse(b);
  return block;\n}\n`;
  const text = SOLUTION.slice(0, SOLUTION.indexOf('  // Walk down')).replace('bn >= CAP', 'bn > CAP') + walk;
  const { findings } = await BMAP.attempt(text, join(folder, 'one-table'));
  expect(findings[0].place.source).toContain('while (bn > CAPACITY');
  expect(findings[0].chain[0].note).toBe('with this test the other way, the call is right');
});

test('bytes from the wrong place are told by their place in the call, and the debugger opens at the line that copies them', async () => {
  const text = kernelSource(IAPPEND.solution).replace('(char *)data + done', 'data');
  const attempt = await IAPPEND.attempt(text, join(folder, 'same-bytes'));
  const [{ message, chain }] = attempt.findings;
  expect(message).toMatch(/Byte 0 of that block is \d+, and should be \d+: byte 512 of those that this call/);
  expect([chain[0].source, chain[0].isSeen]).toEqual([expect.stringContaining('memcpy('), undefined]);
  expect(chain.map(({ file }) => file)).not.toContain('mkfs.c');
  const { commands, ...options } = attempt.debugOptions(0);
  const { run } = await openSession(options);
  await run(...commands);
  expect(await run('frame')).toContain('memcpy(');
});

const STOP = /^ {2}(panic|assert)\(.*/m;

test.each([
  ['iappend', 'the starter', 'assert(!"iappend is not written yet");', IAPPEND],
  ['iappend', 'other words, after some work', 'for (uint i = 0; i < 3; i++) assert(n);\n  assert(0);', IAPPEND],
  ['bmap', 'other words, after some work', 'if (!ip->addrs[0]) ip->addrs[0] = balloc(ip->dev);\n  panic("?");', BMAP],
])('a stub of %s gets the line that it cannot get past: %s', async (name, _, body, assignment) => {
  const text = starterText(`${name}.c`).replace(STOP, `  ${body}`);
  const { findings } = await assignment.attempt(text, join(folder, `stub-${name}`));
  const source = body.split('\n').at(-1).trim();
  expect(findings).toMatchObject([{ place: { source }, chain: [{ source }] }]);
  expect(findings[0].message).not.toContain('""');
});
