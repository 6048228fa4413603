// Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, and with any kind of line ending.
import { Mistake } from './lesson.js';

function encodingOf([first, second]: Uint8Array): string {
  // Without a mark, UTF-16 still shows: the files that we read start with an ASCII character, half of which is zero.
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

export function decodeLines(bytes: Uint8Array): string[] {
  const lines = new TextDecoder(encodingOf(bytes)).decode(bytes).split(/\r\n|\n|\r/);
  const broken = lines.findIndex((line) => line.includes('\ufffd'));
  if (broken >= 0) throw new Mistake(broken + 1, 'this line is neither UTF-8 nor UTF-16 text. Save the file as UTF-8.');
  return lines;
}
