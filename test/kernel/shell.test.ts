import { beforeEach, expect, test } from 'vitest';
import { boot } from '../support/guest.js';
import { expectClean, pattern } from './model.js';

const files = [
  { name: 'poem', content: Buffer.from('one two\nthree\n') },
  { name: 'long', content: pattern(10_000) },
];
const shell = boot({ blocks: 2000, files });
const firstPrompt = shell.machine.save();

beforeEach(() => {
  shell.machine.restore(firstPrompt);
  // Typing drops the last test's recorded input. Restoring replays what was typed at that very tick, so move on one.
  shell.type('');
  while (shell.machine.clock === firstPrompt.clock) shell.machine.run(firstPrompt.clock + 1);
});

test.each([
  ['echo  a   b', 'a b\n'],
  ['', ''],
  ['echo a;echo b ;', 'a\nb\n'],
  ['wc poem', '2 3 14 poem\n'],
  ['wc<poem', '2 3 14\n'],
  ['cat poem poem | cat | wc', '4 6 28\n'],
  ['echo a > f; echo b >> f; cat f', 'a\nb\n'],
  ['echo a > long; cat long', 'a\n'],
  ['> f echo a; cat < f', 'a\n'],
  ['echo late > f & wait; cat f', 'late\n'],
  ['mkdir d; cd d; echo in > f; cd ..; cat d/f', 'in\n'],
  ['ln poem verse; echo new > poem; rm poem; cat verse', 'new\n'],
  ['mkdir d; grow d/f 3; rm d/f d', 'd/f: 0 -> 1536 bytes\n'],
  ['peek poem 4 3', '4: 74 77 6f\n'],
  ['cat long | echo done', 'done\ncat: cannot write: nobody reads the pipe\n'],
])('%s', (line, printed) => {
  expect(shell.run(line)).toBe(printed);
  expectClean(shell.disk);
});

test.each([
  ['nothing', 'sh: nothing: no such file or directory'],
  ['poem', 'sh: poem: not a program'],
  ['echo a; echo b |', 'sh: a command is missing'],
  ['echo >', 'sh: a file name must follow < or >'],
  ['cat < nothing', 'sh: nothing: no such file or directory'],
  ['echo > /', 'sh: /: is a directory'],
  [`echo${' a'.repeat(32)}`, 'sh: too many arguments'],
  ['ls;'.repeat(17), 'sh: too many commands on one line'],
  ['cd poem', 'cd: poem: not a directory'],
  ['cat poem/x', 'cat: poem/x: not a directory'],
  ['mkdir poem', 'mkdir: poem: already exists'],
  ['mkdir d d/e; rm d', 'rm: d: directory is not empty'],
  ['rm .', 'rm: .: not allowed'],
  ['ln / root', 'ln: / to root: is a directory'],
  ['mkdir d; cd d; rm /d; echo > f; cd /', 'sh: f: no such file or directory'],
  ['kill 99', 'kill: 99: no such process'],
  ['grow f many', 'usage: grow FILE N [blocks|bytes]'],
  ['grow f 4294967296 bytes', 'usage: grow FILE N [blocks|bytes]'],
  ['grow f 8388608', 'grow: no file can hold 8388608 blocks'],
])('%s is an error', (line, message) => {
  expect(shell.run(line)).toBe(`${message}\n`);
  expectClean(shell.disk);
});

test('a pipe carries more than it can hold, in order', () => {
  shell.run('cat long | cat > copy');
  expect(shell.run('peek copy 9996')).toBe('9996: 0c 27 00 00\n10000: end of file\n');
  expect(shell.run('wc < copy')).toBe(shell.run('wc < long'));
});

test('ls shows name, type, inode and size', () => {
  shell.run('mkdir d; ln poem d/fourteen-chars');
  expect(shell.run('ls d')).toMatch(/^\. +dir +17 +48\n\.\. +dir +1 +288\nfourteen-chars file +15 +14\n$/);
});

test('a line that is too long is refused whole', () => {
  shell.type(`echo ${'x'.repeat(300)}\n`);
  expect(shell.runUntil('$ ')).toMatch(/x\nsh: a line can have at most 255 characters\n\$ $/);
});

test('Backspace and Ctrl+U edit the line, and Ctrl+D ends the input', () => {
  shell.type('junk\x15wx\x7fc\ra b\n\x04');
  expect(shell.runUntil('$ ')).toMatch(/1 2 4\n\$ $/);
});

test('lines typed ahead are not lost when they overflow the input buffer', () => {
  const lines = Array.from({ length: 40 }, (_, i) => `echo ${i} >> numbers\n`);
  shell.type(lines.join(''));
  shell.runUntil('$ ');
  expect(shell.run('cat numbers')).toBe(lines.map((_, i) => `${i}\n`).join(''));
});

test('the keyboard types, and the screen shows what the serial port does', () => {
  const press = (code) => [code, code | 0x80];
  const [e, c, h, o, space, a, enter, shift] = [0x12, 0x2e, 0x23, 0x18, 0x39, 0x1e, 0x1c, 0x2a];
  const scancodes = [...[e, c, h, o, space].flatMap(press), shift, ...press(a), shift | 0x80, ...press(enter)];
  shell.machine.input({ kind: 'keyboard', scancodes: Uint8Array.from(scancodes) });
  expect(shell.runUntil('$ ')).toBe('echo A\nA\n$ ');
  expect(shell.machine.cga.text().join('\n').replace(/ +$/gm, '').trimEnd()).toBe('$ echo A\nA\n$');
});
