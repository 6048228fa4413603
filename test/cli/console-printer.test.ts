import { expect, test } from 'vitest';
import { ConsolePrinter } from '../../src/cli/console-printer.js';

/** What is written after each piece that the guest prints, and at the end. */
function writes(isTTY: boolean, pieces: string[]) {
  let printed = Buffer.alloc(0);
  const written: string[] = [];
  const log = {
    get length() {
      return printed.length;
    },
    read: (from: number) => printed.subarray(from),
  };
  const printer = new ConsolePrinter(() => log, { isTTY, write: (text: string) => written.push(text) });
  for (const piece of pieces) {
    printed = Buffer.concat([printed, Buffer.from(piece)]);
    printer.pump();
  }
  printer.finish();
  return written;
}

const PIECES = ['$ l', 'x', '\b \b', 's\n$ '];

test('a terminal gets each character at once, and a line again when it is edited', () => {
  expect(writes(true, PIECES)).toEqual(['$ l', 'x', '\r\x1b[K$ l', 's\n$ ', '\n']);
});

test('a pipe gets finished lines alone', () => {
  expect(writes(false, PIECES)).toEqual(['$ ls\n', '$ \n']);
});
