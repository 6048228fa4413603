import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { buildVariant, CORRECT } from '../check/variants/index.js';
import { cliInScratchFolder } from '../support/cli.js';

const { folder, inodescope } = cliInScratchFolder();

test.concurrent.for([
  ['depth-in-slot', /^expandable layout, depth in addrs\[\d+\]/m],
  ['blocks-of-2048', /^expandable layout, depth in the field/m],
  ['list-next-first', /^linked list layout .*first slot/m],
] as const)('an image that a %s kernel has used is read through that kernel', async ([name, layout]) => {
  const tree = await buildVariant(CORRECT[name], join(folder, name));
  const lines = ['cat numbers numbers numbers > a', 'cat a a a > b', 'rm a'].flatMap((line) => ['-c', line]);
  await inodescope('run', tree, ...lines, '--save', join(tree, 'used.img'));
  const checked = await inodescope('fsck', join(tree, 'used.img'));
  expect(checked).toEqual({ status: 0, stdout: expect.stringMatching(layout), stderr: '' });

  const alone = join(folder, `${name}.img`);
  renameSync(join(tree, 'used.img'), alone);
  const { stdout } = await inodescope('fs', 'cat', alone, '/b', '--kernel', join(tree, 'kernel'));
  expect(stdout).toBe(readFileSync(join(tree, 'numbers'), 'utf8').repeat(9));
  if (name === 'blocks-of-2048') {
    expect(await inodescope('fsck', alone)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Pass --kernel FILE'),
    });
  }
});
