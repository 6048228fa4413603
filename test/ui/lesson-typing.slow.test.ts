import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cliInScratchFolder } from '../support/cli.js';
import { open, openAtFirstStop } from './open.js';

const { folder } = cliInScratchFolder();
const learn = (state: string, lesson: string) =>
  open(['learn', lesson], { columns: 80, rows: 24, env: { XDG_STATE_HOME: join(folder, state) } });
const statusLine = (screen: string) => screen.split('\n')[22].trim();

test('keys that are typed while a step loads count for that step, in their order', async () => {
  const terminal = learn('ahead', '8');
  await terminal.waitFor('Your turn.');
  terminal.press('e');
  expect(await terminal.waitFor('✓ Done.')).toContain('so the inode must expand');
  terminal.type('\r241\r');
  await terminal.waitFor('the tree expands first');
  terminal.type('240\r\r0\r\r:next 8\r');
  await terminal.waitFor(/step 4 of 8.*▶ 34 /s);
  terminal.press('n');
  await terminal.waitFor('The walk has put a new table');
});

test('the timeline does not show under the help or the glossary', async () => {
  const lesson = learn('popups', '3');
  await lesson.waitFor('Your turn.');
  lesson.press('ctrl+g');
  expect(statusLine(await lesson.waitFor(/Glossary.*PgDn page/s))).toBe('');

  const debug = await openAtFirstStop({ columns: 80, rows: 24 });
  debug.press('?');
  expect(statusLine(await debug.waitFor(/\[Help\].*Esc close/s))).toBe('');
  debug.press('escape');
  await debug.waitFor((screen) => statusLine(screen).startsWith('time '));
});
