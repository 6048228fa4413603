import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cliInScratchFolder } from '../support/cli.js';
import { clockOf, currentLine, FIRST_STOP, move } from '../support/stepping.js';
import type { TestTerminal } from '../support/terminal.js';
import { open } from './open.js';

const { folder } = cliInScratchFolder();
const start = (state: string, ...args: string[]) =>
  open(args, { columns: 80, rows: 24, env: { XDG_STATE_HOME: join(folder, state) } });

const WAITS = { read: 'Enter next', answer: 'Your answer:', task: 'Your turn.', end: 'Enter finish' };

function at(terminal: TestTerminal, step: number, wait: keyof typeof WAITS) {
  const shows = (screen: string) => screen.includes(`step ${step} of`) && screen.includes(WAITS[wait]);
  return terminal.waitFor((screen) => shows(screen) && !screen.includes('on its way'));
}

const marked = (screen: string) => [...screen.matchAll(/»(.*?) *«/g)].map(([, row]) => row).join('\n');

test('the first expansion, from the debugger to the recap, with a break on the way', async () => {
  let terminal = start('state');
  const press = (key: string, step: number, wait: keyof typeof WAITS) => {
    terminal.press(key);
    return at(terminal, step, wait);
  };
  const answer = (text: string, step: number) => press(`${text}\r`, step, 'read');

  await terminal.waitFor(FIRST_STOP);
  terminal.press('l');
  await terminal.waitFor('0 of 13 lessons done');
  terminal.press('down', 'down', 'enter');
  await terminal.waitFor((screen) => screen.includes('Your turn.') && /data \d+/.test(marked(screen)));
  const firstBlock = Number(/data (\d+)/.exec(marked(terminal.text()))[1]);
  expect(await press('e', 1, 'read')).toMatch(/✓ Done\..*┌ inode \d+ ┐/s);
  terminal.press('n');
  await terminal.waitFor('The lesson has the machine now');

  await press('enter', 2, 'task');
  terminal.press('h');
  await terminal.waitFor('Hint:');
  terminal.press('enter');
  expect(currentLine(await terminal.waitFor('This step is not done yet'))).toBe('if (ip->addrs[0] == 0)');
  terminal.press('c');
  await terminal.waitFor('past the goal of this step');
  terminal.press('ctrl+g');
  expect(await terminal.waitFor('Glossary')).toMatch(/In this step.*root .*Taught so far/s);
  terminal.press('ctrl+r');
  await at(terminal, 2, 'task');
  terminal.press('n', 'n', 'n');
  await at(terminal, 2, 'read');

  const question = await press('enter', 3, 'answer');
  expect(marked(question)).toContain('SLOTS(b)[0] = ip->addrs[0];');
  terminal.type('the old one\r');
  await terminal.waitFor('Answer with one whole number');
  await at(terminal, 3, 'answer');
  terminal.type('0\r');
  await terminal.waitFor('✗ It holds 0 now');
  terminal.press('ctrl+x');
  await terminal.waitFor('Esc back to the lesson');
  expect(currentLine(await move(terminal, 'n'))).toBe('log_write(b);');
  expect(clockOf(await press('escape', 3, 'answer'))).toBe(clockOf(question));
  expect(await answer(` 0X${firstBlock.toString(16)}`, 3)).toContain('✓');
  await press('enter', 4, 'answer');
  expect(clockOf(await press('<', 3, 'answer'))).toBe(clockOf(question));
  expect(await press('>', 3, 'read')).toContain(`The answer is ${firstBlock}.`);
  await press('enter', 4, 'answer');

  terminal.press('escape');
  await terminal.waitFor(/The first expansion.* step 4 of 8/);
  terminal.press('escape');
  await terminal.waitFor(FIRST_STOP);
  terminal.press('q');
  expect((await terminal.exited).exitCode).toBe(0);

  terminal = start('state', 'learn', '3');
  await at(terminal, 4, 'answer');
  await answer('0', 4);
  await press('enter', 5, 'task');
  terminal.press('n', 'n');
  await at(terminal, 5, 'read');
  for (const step of [6, 7]) {
    await press('enter', step, 'answer');
    await answer('1', step);
  }
  await press('enter', 8, 'end');
  terminal.press('enter');
  expect(await terminal.waitFor('1 of 13 lessons done')).toMatch(/✓ {2}3 .* done.*\n.› +4 /);
});

test("a teacher's step that is too long for the window is paged, and damaged progress is owned up to", async () => {
  const file = join(folder, 'long.md');
  const items = Array.from({ length: 30 }, (_, index) => `- item ${index + 1}.`);
  writeFileSync(
    file,
    ['---', 'format: 1', '---', '# Long', '## List', '```', 'panes: console', '```', ...items].join('\n'),
  );
  mkdirSync(join(folder, 'damaged', 'inodescope'), { recursive: true });
  writeFileSync(join(folder, 'damaged', 'inodescope', 'progress.json'), '{');
  const terminal = start('damaged', 'learn', file);
  await terminal.waitFor((screen) => screen.includes('was damaged') && screen.includes('item 1.'));
  terminal.press('escape');
  expect(await terminal.waitFor('PgDn more')).toContain('7 Console');
  terminal.press('enter', 'pagedown');
  expect(await terminal.waitFor('item 30.')).not.toContain('PgDn more');
});

test('a mistake in a lesson is reported on a restored terminal', async () => {
  const file = join(folder, 'wrong.md');
  writeFileSync(
    file,
    ['---', 'format: 1', '---', '# Wrong', '## Step', '```', 'check: 1 == 2', '```', 'Text.'].join('\n'),
  );
  const terminal = start('wrong', 'learn', file);
  expect((await terminal.exited).exitCode).toBe(2);
  expect(terminal.emulator.buffer.active.type).toBe('normal');
  expect(terminal.text().replaceAll('\n', '')).toContain('wrong.md:7:');
});

test('in a window that is too small, q quits even while a question is being asked', async () => {
  const terminal = start('small', 'learn', '12');
  await terminal.waitFor('Folder:');
  terminal.resize(50, 10);
  await terminal.waitFor('too small');
  terminal.press('q');
  expect((await terminal.exited).exitCode).toBe(0);
});
