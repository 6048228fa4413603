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
  expect(await run(...commands, 'tree')).toMatch(/^\/sample .* 65,536 B {2}depth 1/);
});
