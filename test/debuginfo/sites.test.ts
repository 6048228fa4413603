import { describe, expect, test } from 'vitest';
import { compile } from './compile.js';
import { recordCalls, start } from './running.js';

const upTo = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);
const countdown = upTo(9, 1).reverse();

/** The `n` of every call that run() makes, worked out from the source. */
const CALLS = {
  split: [0, 1, 2, 3, 6, 4, 5, 6, 7, 8, ...countdown],
  loop_first: upTo(9, 10),
  loop_first_outlined: upTo(9, 20),
  outer: upTo(9, 30),
  inner: [...upTo(9, 30).flatMap((n) => (n & 1 ? [n + 1] : [n + 2, n + 3])), 9, 10, 11],
  cloned: [...upTo(9, 40), ...countdown],
  choose: upTo(9),
  recursive: [3, 2, 1, 0],
  aligned: [9],
  sized: [9],
  returns_struct: [9],
};

const BUILDS = [
  ...['clang -O0', 'clang -O2', 'clang -O2 -gdwarf-4 -fomit-frame-pointer', 'clang -O1', 'clang -Os', 'clang -O3'],
  ...[
    'gcc -O0',
    'gcc -O2 -fno-omit-frame-pointer',
    'gcc -O2 -gdwarf-4',
    'gcc -O3 -gdwarf-2',
    'gcc -Og',
    'gcc -Os',
    'gcc -O1',
  ],
];

describe.for(BUILDS)('%s', (build) => {
  test('a breakpoint on a function stops once for each call, with its argument', (context) => {
    const { path, info } = compile(context, 'calls.c', build);
    const { machine } = start(path);
    const seen = Object.keys(CALLS).map((name) => [name, recordCalls(machine, info, name, 'n')]);
    expect(machine.run(100_000).kind).toBe('frozen');
    for (const [name, calls] of seen) expect.soft(calls.join(' '), name).toEqual(CALLS[name].join(' '));
  });
});
