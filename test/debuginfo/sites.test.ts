import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { argumentReader, checkNames, parseExpression } from '../../src/debuginfo/index.js';
import { compile, FIXTURES } from './compile.js';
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
  ...['clang -O0', 'clang -O2', 'clang -O2 -gdwarf-4 -fomit-frame-pointer', 'clang -Os'],
  ...['gcc -O0', 'gcc -Og -gdwarf-2', 'gcc -O2 -fno-omit-frame-pointer', 'gcc -O2 -gdwarf-4', 'gcc -Os -gdwarf-3'],
];

function lineOf(text: string) {
  return (
    1 +
    readFileSync(join(FIXTURES, 'calls.c'), 'utf8')
      .split('\n')
      .findIndex((line) => line.includes(text))
  );
}

describe.for(BUILDS)('%s', (build) => {
  test('a breakpoint on a function stops once for each call, with its argument', (context) => {
    const { path, info } = compile(context, 'calls.c', build);
    const { machine } = start(path);
    const seen = Object.keys(CALLS).map((name) => [name, recordCalls(machine, info, name, 'n')]);
    expect(machine.run(100_000).kind).toBe('frozen');
    expect(Object.fromEntries(seen)).toEqual(CALLS);
  });

  test('a probe at the first instruction reads the same arguments', (context) => {
    const { path, info } = compile(context, 'calls.c', build);
    const { machine, guest } = start(path);
    const seen = Object.entries({ split: 1, inner: 0, cloned: 2, choose: 1, returns_struct: 0 }).map(
      ([name, index]) => {
        const values = [];
        for (const address of info.functionEntries(name)) {
          const read = argumentReader(info, address, name, index);
          machine.onExecute(address, () => void values.push(read(guest)));
        }
        return [name, values];
      },
    );
    machine.run(100_000);
    for (const [name, values] of seen) expect(values, name).toEqual(CALLS[name]);
  });

  test('a breakpoint on a line stops in every copy of it', (context) => {
    const { path, info } = compile(context, 'calls.c', build);
    const { machine } = start(path);
    let stops = 0;
    for (const site of info.lineSites('calls.c', lineOf('return allocate(n) & 7'))) {
      expect(site.function).toBe('inner');
      machine.onExecute(site.address, () => void stops++);
    }
    machine.run(100_000);
    expect(stops).toBe(CALLS.inner.length);
  });
});

test('the fixture makes gcc split and clone, so that the tests above mean something', (context) => {
  const { info } = compile(context, 'calls.c', 'gcc -O2 -gdwarf-4');
  const names = info.symbols.all.map((symbol) => symbol.name).join(' ');
  expect(names).toMatch(/split\.part\./);
  expect(names).toMatch(/cloned\.(constprop|isra)\./);
  expect(info.symbols.named('split')).toBeUndefined();
});

test('a line without code stands for the next, and the line of a function for its body', (context) => {
  const { info } = compile(context, 'calls.c', 'clang -O0');
  const line = lineOf('OPAQUE uint recursive');
  expect(info.lineSites('fixtures/calls.c', line - 1)).toEqual(info.functionSites('recursive'));
  expect(info.functionSites('recursive')).toMatchObject([{ file: 'calls.c', line: line + 2, inlineDepth: 0 }]);
});

test('mistakes in a location or a condition are explained', (context) => {
  const { info } = compile(context, 'calls.c', 'clang -O0');
  expect(() => info.functionSites('alocate')).toThrow('Function "alocate" not defined. Did you mean "allocate"?');
  expect(() => info.lineSites('cals.c', 3)).toThrow('No source file named cals.c. Did you mean "calls.c"?');
  expect(() => info.lineSites('calls.c', 9999)).toThrow('No code at or after line 9999 in calls.c.');
  const [{ address }] = info.functionSites('cloned');
  expect(() => checkNames(parseExpression('scael > n + sink'), info, address)).toThrow('Did you mean "scale"?');
  checkNames(parseExpression('scale > n + sink'), info, address);
  expect(info.complete('loop_', 'function')).toEqual(['loop_first', 'loop_first_outlined']);
  expect(info.complete('s', 'variable')).toEqual(['sink']);
});
