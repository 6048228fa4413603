// What the screen does to the terminal: it adapts to it, shields it from the guest, and gives it back as it was.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { packagePath } from '../../src/support/paths.js';
import { requireHost } from '../support/host.js';
import { FIRST_STOP, move } from '../support/stepping.js';
import { COMMAND, type TestTerminal } from '../support/terminal.js';
import { open, openAtFirstStop } from './open.js';

function isFramed(screen: string, columns: number, rows: number) {
  const lines = screen.split('\n');
  const body = lines.slice(1, -2);
  return (
    lines.length === rows &&
    lines[rows - 1].includes('q quit') &&
    body.every((line) => line.length === columns && /^[╭│╰].*[╮│┃╯]$/.test(line))
  );
}

test('the panes fill the window again after each resize, and a window that is too small says so', async () => {
  const terminal = await openAtFirstStop({ columns: 140, rows: 40 });
  for (const [columns, rows] of [
    [80, 24],
    [201, 61],
    [125, 27],
    [61, 47],
    [60, 16],
  ]) {
    terminal.resize(columns, rows);
    expect(await terminal.waitFor((screen) => isFramed(screen, columns, rows))).toMatch(/1 Source[\s\S]*2 Tree/);
  }
  terminal.resize(40, 10);
  expect(await terminal.waitFor('too small: 40x10')).not.toContain('│');
  terminal.resize(80, 24);
  await terminal.waitFor((screen) => isFramed(screen, 80, 24));

  terminal.press('4', '+');
  expect(await terminal.waitFor(/cr3 [\da-f]{8}/)).not.toContain('Source');
  terminal.press('+', '2');
  await terminal.waitFor(/1 Source[\s\S]*2 Tree/);
});

test("typing reaches the guest, and the guest's escape sequences do not reach the terminal", async () => {
  const folder = mkdtempSync(join(tmpdir(), 'inodescope-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [image, file] = [join(folder, 'fs.img'), join(folder, 'noisy')];
  writeFileSync(file, 'start\x1b]0;retitled\x07\x1b[2J\x1b[?1049l\x1b[6n\u009b2J\n漢字 é end\n');
  expect(spawnSync(process.execPath, [COMMAND, 'mkfs', image, file, '--system']).status).toBe(0);

  const terminal = open(['--disk', image]);
  const titles = [];
  terminal.emulator.onTitleChange((title) => titles.push(title));
  await terminal.waitFor(' stopped ');
  terminal.type('tcat noisx\x7fy\r');
  const screen = await terminal.waitFor(/ end .*\n.*\$ /);
  expect(screen).toMatch(/start.*retitled/);
  expect(titles).toEqual([]);
  expect(terminal.emulator.buffer.active.type).toBe('alternate');
  for (const sequence of ['\x1b[2J', '\x1b[6n', '\x07', '\u009b']) expect(terminal.output()).not.toContain(sequence);
  const y = screen.split('\n').findIndex((line) => line.includes('漢字 é end'));
  const border = screen.split('\n')[1].indexOf('╮');
  expect(terminal.emulator.buffer.active.getLine(y)?.getCell(border)?.getChars()).toMatch(/[│┃]/);
});

test('with NO_COLOR in an ASCII locale there is no colour and no symbol, and changes are still marked', async () => {
  const terminal = await openAtFirstStop({ env: { NO_COLOR: '1', LANG: 'C' } });
  await move(terminal, 'e');
  expect(await move(terminal, 'n')).toMatch(/eip [\da-f]{8}\* bmap/);
  terminal.type('9?/');
  await terminal.waitFor('show all');
  const output = terminal.output().replaceAll('\x1b', 'ESC');
  expect(output).toMatch(/^[\r\n -~]*$/);
  const parameters = [...output.matchAll(/ESC\[([\d;]*)m/g)].flatMap(([, list]) => list.split(';'));
  expect(new Set(parameters)).toEqual(new Set(['0', '1', '2', '7', '27']));
});

describe('the terminal is restored', () => {
  // The shell prints the line settings before and after, and the status. `-m` gives it job control.
  const inShell = (context, script: string, ...args: string[]) => {
    requireHost(context, process.platform !== 'win32', 'needs a POSIX shell');
    const whole = `echo "before $(stty -g | cksum)"; ${script}; echo "status $? after $(stty -g | cksum)"; read line`;
    return open(['-mc', whole, process.execPath, ...args], { program: 'sh' });
  };

  async function expectRestored(terminal: TestTerminal, status: number) {
    const screen = await terminal.waitFor(/status \d+ after \d+ \d+/);
    const before = /before (\d+)/.exec(screen)?.[1];
    expect(screen).toContain(`status ${status} after ${before} `);
    expect(terminal.emulator.modes).toMatchObject({
      wraparoundMode: true,
      bracketedPasteMode: false,
      mouseTrackingMode: 'none',
    });
    expect(terminal.output().lastIndexOf('\x1b[?25h')).toBeGreaterThan(terminal.output().lastIndexOf('\x1b[?25l'));
    return screen;
  }

  /** The screen alone, on a session that does nothing but fail in the given way when a key asks it to step. */
  const failing = (failure: string) => `
    const { runScreen } = await import(${JSON.stringify(pathToFileURL(packagePath('dist', 'ui', 'index.js')))});
    let tell;
    const subscribe = (listener) => ((tell = listener), () => {});
    await runScreen({ subscribe, request() {}, execute: () => new Promise(() => setImmediate(() => { ${failure} })) });`;

  test.for([
    ['SIGTERM', 'process.kill(process.pid, "SIGTERM")', 143, ''],
    ['SIGHUP', 'process.kill(process.pid, "SIGHUP")', 129, ''],
    ['an exception', 'throw new Error("out of the blue")', 1, 'Error: out of the blue'],
    ['a session that crashes', 'tell({ kind: "ended", error: new Error("gone wrong") })', 1, 'Error: gone wrong'],
  ])('after %s', async ([, failure, status, message], context) => {
    const terminal = inShell(context, '"$0" --input-type=module -e "$1"', failing(failure));
    await terminal.waitFor('q quit');
    terminal.press('s');
    expect(await expectRestored(terminal, status)).toContain(message);
  });

  test('after bad input, with the message in sight', async (context) => {
    const terminal = inShell(context, '"$0" "$1" debug --disk no-such-image', COMMAND);
    expect(await expectRestored(terminal, 2)).toContain('no-such-image');
  });

  test('while suspended, and after quitting', async (context) => {
    const script = '"$0" "$1"; echo "suspended $(stty -g | cksum)"; read line; fg >/dev/null';
    const terminal = inShell(context, script, COMMAND);
    await terminal.waitFor(FIRST_STOP);
    terminal.press('ctrl+z');
    await terminal.waitFor(/before (\d+)[\s\S]*suspended \1 /);
    expect(terminal.emulator.modes.mouseTrackingMode).toBe('none');
    terminal.press('enter');
    await terminal.waitFor(FIRST_STOP);
    expect(terminal.emulator.modes.mouseTrackingMode).toBe('vt200');
    await move(terminal, 'n');
    terminal.press('q');
    await expectRestored(terminal, 0);
  });
});
