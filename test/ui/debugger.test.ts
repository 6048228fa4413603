// The real screen, driven through a pseudo-terminal as a student would drive it.
import { expect, test } from 'vitest';
import { clockOf, currentLine, FIRST_STOP, move, nextUntil } from '../support/stepping.js';
import { open, openAtFirstStop } from './open.js';

/** The titles of the boxes that are level with the inode's. */
const tablesAfterInode = (screen: string) =>
  [...(/inode \d+\W+table.*/.exec(screen)?.[0] ?? '').matchAll(/table (\d+)/g)].map(([, block]) => block);

test.each([
  { columns: 80, rows: 24, env: { CI: 'true' } },
  { columns: 140, rows: 40, env: { CI: 'false' } },
])('from the start through an expansion to quit, at $columns×$rows with CI=$env.CI', async (options) => {
  const terminal = await openAtFirstStop(options);
  await terminal.waitFor(/1 Source.*bmap\.c[\s\S]*2 Tree.*\/file1/);
  expect(currentLine(terminal.text())).toBe('if (ip->addrs[0] == 0)');

  expect(await move(terminal, 'e')).toContain('depth 0 → 1');
  const full = await move(terminal, 'e');
  expect(full).toMatch(/bn=128\).*expanding: depth 1 → 2/);
  expect(full).toMatch(/block 128 += 1·128 +\+ 0/);
  const [oldRoot] = tablesAfterInode(full);
  const columnOfOldRoot = (screen: string) =>
    screen
      .split('\n')
      .map((row) => row.indexOf(`table ${oldRoot}`))
      .find((x) => x >= 0);

  const allocated = await nextUntil(terminal, 'SLOTS(b)[0] = ip->addrs[0];');
  const newRoot = /table (\d+)/.exec(allocated.replace(`table ${oldRoot}`, ''))?.[1];
  expect(allocated).toMatch(new RegExp(`root *= ?${newRoot}\\b`));
  expect(allocated).toMatch(/new logged.*\n.*not linked/);
  expect(tablesAfterInode(allocated)).toEqual([oldRoot]);
  // The old root has moved one column to the right.
  expect(columnOfOldRoot(allocated)).toBeGreaterThan(columnOfOldRoot(full) + 12);

  const expanded = await nextUntil(terminal, 'uint block = ip->addrs[0];');
  expect(expanded).toMatch(/2 Tree.*depth 2/);
  expect(tablesAfterInode(expanded)).toEqual([newRoot, oldRoot]);
  expect(expanded).not.toContain('not linked');
  terminal.press('2', 'v');
  await terminal.waitFor(new RegExp(`addrs\\[0\\]\\S*▶ table ${newRoot} .*\\n.*\\[0\\]─▶ table ${oldRoot} `));
  // Nothing has scrolled, and nothing was cleared to draw it.
  expect(expanded.split('\n').at(-1)).toContain('q quit');
  for (const clear of ['\x1b[2J', '\x1b[3J', '\x1bc']) expect(terminal.output()).not.toContain(clear);

  terminal.press('q');
  expect((await terminal.exited).exitCode).toBe(0);
  expect(terminal.emulator.buffer.active.type).toBe('normal');
  expect(terminal.text().trim()).toBe('');
});

test('capitals run backwards, and one key finds the line that wrote a slot', async () => {
  const terminal = await openAtFirstStop();
  const first = await move(terminal, 'e');
  const stepped = await move(terminal, 'n');
  expect(clockOf(stepped)).toBeGreaterThan(clockOf(first));
  const back = await move(terminal, 'N');
  expect(clockOf(back)).toBe(clockOf(first));
  expect(back).toContain('◀ past');

  expect(await move(terminal, 'e')).toContain('bn=128');
  expect(clockOf(await move(terminal, 'E'))).toBe(clockOf(first));

  await move(terminal, 'e');
  terminal.press('2', 'home', 'down');
  const data = /› +0 +(\d+)/.exec(await terminal.waitFor(/› +0 +(\d+) ├─+▶ data \1/))?.[1];
  await move(terminal, 'w');
  const blamed = await terminal.waitFor(`write ${data} into slot 0`);
  expect(currentLine(blamed)).toBe('SLOTS(b)[0] = ip->addrs[0];');
  expect(blamed).toContain('bn=1)');
});

test('breakpoints by key and by cursor, and the prompt', async () => {
  const terminal = await openAtFirstStop();
  terminal.press('a');
  await terminal.waitFor(/Breakpoint \d+ at/);
  expect(await move(terminal, 'c')).toContain('stopped in balloc');
  await terminal.waitFor('a ● balloc');
  terminal.press('a');
  expect(await move(terminal, 'f')).toContain('stopped in bmap');
  await terminal.waitFor(/Value returned is \$1 = \d+/);

  terminal.press('end', 'up', 'b');
  await terminal.waitFor(/● +\d+ +return block;/);
  expect(currentLine(await move(terminal, 'c'))).toBe('return block;');
  terminal.press('b', 'up', 'up');
  await terminal.waitFor(/› +\d+ +brelse\(b\);/);
  const arrived = await move(terminal, 'enter');
  expect(currentLine(arrived)).toBe('brelse(b);');
  expect(arrived).toContain('bn=1)');

  terminal.type(':print bn + 41\r');
  await terminal.waitFor('$2 = 42');
  terminal.press(':', 'up', 'backspace', '9', 'left', 'left', '1', 'enter');
  await terminal.waitFor('$3 = 150');
  terminal.type(':backtr\t');
  await terminal.waitFor(/^ :backtrace/m);
  terminal.press('enter');
  await terminal.waitFor(/#1 .* writei \(/);
  terminal.type(':contineu\r');
  await terminal.waitFor('Did you mean "continue"?');

  terminal.type('?/wrote slot');
  expect(await terminal.waitFor('“wrote slot”')).toMatch(/w +Go back in time/);
  expect(terminal.text()).not.toContain('Quit.');
});

test('two processes wait in the IDE queue at once', async () => {
  const commands = [
    'send wc big & wc ls',
    'break iderw if idequeue != 0',
    'continue',
    'delete',
    'catch disk',
    'continue',
  ];
  const terminal = open(commands.flatMap((command) => ['-x', command]));
  await terminal.waitFor(/stopped in .*catchpoint/);
  terminal.press('6');
  const screen = await terminal.waitFor('2 waiting');
  const [active, queued] = ['active', 'queued'].map((state) =>
    new RegExp(`${state} +read +(\\d+) +\\w+ +for \\w+ \\((\\d+)\\)`).exec(screen),
  );
  expect(active?.[1], screen).not.toBe(queued?.[1]);
  expect(active?.[2], screen).not.toBe(queued?.[2]);
});

test('p plays what the focused pane shows, and a bare number in the Memory pane is a block', async () => {
  const terminal = await openAtFirstStop();
  terminal.type('5o1\r');
  await terminal.waitFor('disk block 1: superblock');
  terminal.type('o0x80100000\r');
  await terminal.waitFor(/Memory.* at 0x80100000/);
  terminal.type(':set play-delay 0\r6p');
  await terminal.waitFor(/IDE queue +1 waiting|done +write/);
  terminal.press('0');
  await terminal.waitFor(/t [\d,]+ +(write|read) \d+ \(\w+\)/);
});

test('while big runs, the profile and the tree are live, and the keys still work', async () => {
  // On the interpreter the run lasts for many frames.
  const terminal = open(['--engine', 'interpreter']);
  await terminal.waitFor(FIRST_STOP);
  terminal.press('c');
  const calls = (screen: string) => Number(/bmap ([\d,]+) +bread/.exec(screen)?.[1].replaceAll(',', ''));
  const early = await terminal.waitFor((screen) => / running .*\n.*Profile/.test(screen) && calls(screen) > 200);
  expect(early).toMatch(/\w+ +█+\S* +\d+\.\d% +\d+\.\d%/);
  expect(early).toMatch(/write amplification \d\.\d\d×/);
  const later = await terminal.waitFor((screen) => calls(screen) > calls(early) && /2 Tree.*depth 2/.test(screen));
  expect(later).toContain('writing file');

  terminal.press('enter');
  await terminal.waitFor(/called from[\s\S]*its own lines.*\n.*\.[cS]:\d+/);
  terminal.press('space');
  await terminal.waitFor(/ stopped .*\n.*1 Source/);
});

test('the prompt takes a long burst of keys, and edits that cross the whole line', async () => {
  const terminal = await openAtFirstStop();
  const ones = '1+'.repeat(30);
  terminal.type(`:print ${ones}0\r`);
  await terminal.waitFor('$1 = 30');
  // Through the history and back, many times over.
  terminal.type(`:${'\x1b[A\x1b[B'.repeat(30)}${ones}`);
  terminal.press('ctrl+u');
  terminal.type(ones);
  terminal.press('ctrl+w');
  terminal.type(ones);
  terminal.press('home', 'ctrl+k');
  terminal.type(`${ones}7`);
  terminal.press('home');
  terminal.type('print \r');
  await terminal.waitFor('$2 = 37');
});

test("the prompt's cursor is drawn where the next edit happens", async () => {
  const terminal = await openAtFirstStop({ columns: 80, rows: 24 });
  /** The prompt's row, with the character in reverse video in brackets. */
  const prompt = () => {
    const row = terminal.emulator.buffer.active.getLine(22);
    const cells = Array.from({ length: 80 }, (_, x) => row.getCell(x));
    return cells.map((cell) => (cell.isInverse() ? `[${cell.getChars()}]` : cell.getChars())).join('');
  };
  for (const [keys, expected] of [
    [[':', 'ab cd'], ':ab cd[ ]'],
    [['left', 'left'], ':ab [c]d'],
    [['x'], ':ab x[c]d'],
    [['ctrl+w'], ':ab [c]d'],
    [['home', 'left', 'backspace'], ':[a]b cd'],
    [['right', '\x1b[3~'], ':a[ ]cd'],
    [['end', 'right', 'y'], ':a cdy[ ]'],
  ]) {
    terminal.press(...keys);
    await terminal.waitFor(() => prompt().trim() === expected);
    expect(prompt().trim()).toBe(expected);
  }
});

test('y lists where a slot has its value from, and Enter goes to the row under the cursor', async () => {
  const terminal = await openAtFirstStop({ columns: 80, rows: 24 });
  await move(terminal, 'e');
  const expanded = await nextUntil(terminal, 'uint block = ip->addrs[0];');
  terminal.press('2');
  terminal.press('home');
  terminal.press('y');
  await terminal.waitFor(/›#1 +bmap\.c:\d+ +ip->addrs\[0\] = root;/);
  terminal.press('down');
  await terminal.waitFor('›#2');
  terminal.press('up');
  await terminal.waitFor('›#1');
  const there = await move(terminal, 'enter');
  expect(currentLine(there)).toBe('ip->addrs[0] = root;');
  expect(await terminal.waitFor('#1 kernel/fs/bmap.c:')).not.toBe(expanded);
});
