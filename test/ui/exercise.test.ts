import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { starterText } from '../../src/exercise/learner-file.js';
import { cliInScratchFolder } from '../support/cli.js';
import { edited, SOLUTION, saveByRename, upToDepth } from '../support/exercise.js';
import { open } from './open.js';

const { folder } = cliInScratchFolder();
const learn = (state: string, ...args: string[]) =>
  open(['learn', ...args], { columns: 80, rows: 24, env: { XDG_STATE_HOME: join(folder, state), TMPDIR: folder } });

test('a learner goes from the starter to a whole bmap, and finds the work again', async () => {
  const path = join(folder, 'mine', 'bmap.c');
  const terminal = learn('state', '12');
  let tries = 1;
  const save = (text: string) => {
    saveByRename(path, text);
    return terminal.waitFor(`Try ${++tries} took`);
  };
  await terminal.waitFor('Folder:');
  terminal.press('ctrl+u');
  terminal.type(`${join(folder, 'mine')}\r`);
  const first = await terminal.waitFor('Try 1 took');
  expect(first).toMatch(/✗ One block.*cause +bmap\.c:\d+ +panic\("bmap is not written yet"\)/s);
  const findingIn = (screen: string) => screen.slice(screen.indexOf('[Finding]'));
  terminal.press('h');
  expect(findingIn(await terminal.waitFor('h the task'))).toBe(findingIn(first));
  terminal.press('h');
  await terminal.waitFor('Start with files');
  expect(readFileSync(path, 'utf8')).toBe(starterText('bmap.c'));

  const lineOf = (text: string) => SOLUTION.split('\n').findIndex((one) => one.includes(text)) + 1;
  expect(await save(edited('return block;', 'return blokc;'))).toContain(
    `│ bmap.c:${lineOf('return block;')}:10: error`,
  );
  expect(await save(upToDepth(1))).toMatch(/✓ One block.*✓ First expansion.*✗ Second expansion/s);

  const leaky = await save(edited('    brelse(b);\n    ip->addrs', '    // mine\n    ip->addrs'));
  expect(leaky).toContain('✗ First expansion');
  expect(leaky).toMatch(/cause +bmap\.c:\d+/);
  expect(leaky).not.toContain('a statement');
  terminal.press('d');
  await terminal.waitFor(/[▷▶] *\d+ +struct buf \*b = bread\(ip->dev, root\).*the moment of the finding/s);
  terminal.type(':why\r');
  await terminal.waitFor(/Finding 1: .*#1 cause +bmap\.c:\d+ +struct buf \*b = bread\(ip->dev, root\)/s);
  terminal.press('escape');
  await terminal.waitFor((screen) => !screen.includes('Finding 1'));
  terminal.press('escape');
  await terminal.waitFor('✗ First expansion');

  expect(await save(SOLUTION)).toContain('[Passed]');
  terminal.press('escape');
  await terminal.waitFor(/✓ 12 {2}Write it yourself +done/);
  terminal.press('q');
  expect((await terminal.exited).exitCode).toBe(0);
  expect(readdirSync(folder).filter((name) => name.startsWith('inodescope-'))).toEqual([]);

  saveByRename(path, 'mine');
  const again = learn('state', '12');
  await again.waitFor('It does not compile');
  expect(readFileSync(path, 'utf8')).toBe('mine');
  rmSync(path);
  await again.waitFor('r fresh file');
  again.press('r');
  await again.waitFor('Building');
  expect(readFileSync(path, 'utf8')).toBe(starterText('bmap.c'));
});
