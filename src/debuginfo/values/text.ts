// Characters and strings as gdb prints them. Anything but printable ASCII is escaped, so guest data is safe to show.

/** A run of more equal elements than this is written once, with a count. */
export const REPEAT_THRESHOLD = 10;

export const ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

function escaped(byte: number, quote: string): string {
  const character = String.fromCharCode(byte);
  if (character === quote || character === '\\') return `\\${character}`;
  if (byte >= 0x20 && byte < 0x7f) return character;
  return `\\${Object.keys(ESCAPES).find((letter) => ESCAPES[letter] === byte) ?? byte.toString(8).padStart(3, '0')}`;
}

export function quoteCharacter(byte: number): string {
  return `'${escaped(byte, "'")}'`;
}

/** `"abc", '\000' <repeats 12 times>`, and three dots if there is more than `limit` allows. */
export function quoteString(bytes: Uint8Array, limit: number): string {
  const segments: string[] = [];
  let literal = '';
  const endLiteral = (): void => {
    if (literal) segments.push(`"${literal}"`);
    literal = '';
  };
  let at = 0;
  for (let shown = 0; at < bytes.length && shown < limit; ) {
    let run = 1;
    while (bytes[at + run] === bytes[at]) run++;
    if (run > REPEAT_THRESHOLD) {
      endLiteral();
      segments.push(`${quoteCharacter(bytes[at])} <repeats ${run} times>`);
    } else literal += escaped(bytes[at], '"').repeat(run);
    shown += run;
    at += run;
  }
  endLiteral();
  return (segments.join(', ') || '""') + (at < bytes.length ? '...' : '');
}
