import { expect, test } from 'vitest';
import { FileSystem } from '../../mkfs/index.js';
import { boot, variantBuilder } from '../support/guest.js';
import { expectClean } from './model.js';

const build = variantBuilder();

/** Where a new file lands, relative to one that was deleted before the last allocation's place. */
function distanceFromHole(shell) {
  const blockOf = (path) => new FileSystem(shell.disk).lookup(path).addrs[0];
  shell.run('grow a 1; grow b 1');
  const hole = blockOf('/a');
  shell.run('rm a; grow c 1');
  expectClean(shell.disk);
  return blockOf('/c') - hole;
}

test('balloc resumes where it last stopped', () => {
  expect(distanceFromHole(boot())).toBe(2);
});

test('with balloc_rescan set, it takes the first free block of the disk', async () => {
  const guest = await build({ unity: true, defines: { BALLOC_RESCAN: 1 } });
  expect(distanceFromHole(boot({ guest }))).toBe(0);
});
