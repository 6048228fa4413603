import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ConsoleDecoder, consoleText } from '../../src/session/console-decoder.js';

test.each([
  ['a backspace as the kernel echoes it', 'lx\b \bs\n', 'ls\n'],
  ['a backspace at the start of a line', 'a\n\bb', 'a\nb'],
  ['a backspace over a wide character', 'a😀\bb', 'ab'],
  ['CR LF', 'a\r\nb\r\n', 'a\nb\n'],
  ['a carriage return that overwrites', 'done 10%\rdone 9\n', 'done 90%\n'],
  ['a tab', 'a\tb', 'a\tb'],
  ['an escape sequence', '\x1b]0;title\x07\x1b[2J', '\\033]0;title\\007\\033[2J'],
  ['the one-character CSI, and DEL', '\u009b2J\x7f', '\\2332J\\177'],
  ['a right-to-left override', '\u202eabc', '\\u202eabc'],
])('%s', (_, sent, shown) => {
  expect(consoleText(Buffer.from(sent))).toBe(shown);
});

test('no bytes bring out a control character, and how they are cut into pieces makes no difference', () => {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(8, 10, 13, 0x1b, 0xc2, 0x9b));
  fc.assert(
    fc.property(fc.array(fc.array(byte)), (pieces) => {
      const decoder = new ConsoleDecoder();
      const text = pieces.map((piece) => decoder.write(Uint8Array.from(piece))).join('') + decoder.flush();
      expect(text.replace(/[\n\t]/g, '')).not.toMatch(/\p{Cc}/u);
      expect(text).toBe(consoleText(Uint8Array.from(pieces.flat())));
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('a line without an end is let go before it grows long, and nothing is added to it', () => {
  const decoder = new ConsoleDecoder();
  const settled = Array.from({ length: 100 }, () => decoder.write(Buffer.alloc(1000, 'x'))).join('');
  expect(decoder.openLine.length).toBeLessThanOrEqual(4096);
  expect(settled + decoder.flush()).toBe('x'.repeat(100_000));
});
