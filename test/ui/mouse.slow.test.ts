// The mouse, as a terminal reports it. Each click is aimed at text that is on the screen.
import { expect, test } from 'vitest';
import { cliInScratchFolder } from '../support/cli.js';
import { clockOf, currentLine, move } from '../support/stepping.js';
import type { TestTerminal } from '../support/terminal.js';
import { open, openAtFirstStop } from './open.js';

const { folder } = cliInScratchFolder();

const BUTTONS = { click: 0, wheelup: 64, wheeldown: 65 };

/** Aims at the first character of the last match. */
async function mouse(terminal: TestTerminal, button: keyof typeof BUTTONS, text: RegExp) {
  const rows = (await terminal.waitFor(text)).split('\n');
  const y = rows.findLastIndex((row) => text.test(row));
  const report = `\x1b[<${BUTTONS[button]};${rows[y].search(text) + 1};${y + 1}`;
  terminal.type(button === 'click' ? `${report}M${report}m` : `${report}M`);
}

test('a click chooses a pane, a tab, a breakpoint, a slot and a time, and the wheel scrolls', async () => {
  const terminal = await openAtFirstStop();
  const first = await move(terminal, 'e');
  await move(terminal, 'e');

  await mouse(terminal, 'click', /eax/);
  await terminal.waitFor('[4 Registers]');
  await mouse(terminal, 'click', /Log·/);
  await terminal.waitFor('[9 Log]');

  await mouse(terminal, 'click', /\d+ +log_write\(b\)/);
  await terminal.waitFor(/● +\d+ +log_write\(b\)/);
  expect(currentLine(await move(terminal, 'c'))).toBe('log_write(b);');
  await mouse(terminal, 'click', /●▶/);
  await terminal.waitFor((screen) => !screen.includes('●▶'));

  // The last slot of the old root is folded into a run, so it has no row yet.
  const last = /127 +(\d+) ├/.exec(terminal.text())?.[1];
  await mouse(terminal, 'click', /127 +\d+ ├/);
  await terminal.waitFor(/› 127 [\s\S]*slot 127 of table/);
  terminal.press('x');
  await terminal.waitFor(`disk block ${last}: data`);

  await mouse(terminal, 'wheelup', /log_write\(b\)/);
  await mouse(terminal, 'wheelup', /uint root/);
  await terminal.waitFor('// Returns the disk block');

  await mouse(terminal, 'click', /◆/);
  const back = await terminal.waitFor(/bn=1\).*◀ past/);
  expect(clockOf(back)).toBeLessThan(clockOf(first) + 1000);

  expect(terminal.emulator.modes.mouseTrackingMode).toBe('vt200');
  terminal.press('M');
  await terminal.waitFor('The mouse selects text now');
  expect(terminal.emulator.modes.mouseTrackingMode).toBe('none');
});

test('with INODESCOPE_MOUSE=0 the terminal keeps the mouse', async () => {
  const terminal = open([], { env: { INODESCOPE_MOUSE: '0' } });
  await terminal.waitFor('q quit');
  expect(terminal.emulator.modes.mouseTrackingMode).toBe('none');
});

test("a click in the course's menu opens the lesson under it, and one beside the list does nothing", async () => {
  const terminal = open(['learn'], { columns: 80, rows: 24, env: { XDG_STATE_HOME: folder } });
  await mouse(terminal, 'click', /five minutes/);
  await mouse(terminal, 'click', /A full table/);
  // Boxes, since the empty console gives up its rows.
  await terminal.waitFor(/Nearly full.*┌ inode \d+ ┐/s);
});
