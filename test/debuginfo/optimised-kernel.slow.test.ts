import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { loadKernel, Machine } from '../../emulator/index.js';
import { DebugInfo } from '../../src/debuginfo/index.js';
import { builtInGuest } from '../../src/toolchain/guest.js';
import { Shell, systemDisk, variantBuilder } from '../support/guest.js';
import { requireGcc } from './compile.js';
import { recordCalls } from './running.js';

const build = variantBuilder();

const WATCHED = { bmap: 'bn', bread: 'blockno', balloc: 'dev', writei: 'off' };

/** What breakpoints see from power-on, through two expansions, reading the file back and deleting it. */
function stopsIn(guest) {
  const info = DebugInfo.open(guest.kernelPath);
  const disk = systemDisk({ blocks: 4096 }).store;
  const shell = new Shell(new Machine({ kernel: loadKernel(readFileSync(guest.kernelPath)), disk }), disk);
  const stops = Object.entries(WATCHED).map(([name, argument]) => [
    name,
    recordCalls(shell.machine, info, name, argument),
  ]);
  shell.runUntil('$ ');
  for (const line of ['grow f 131', 'grow f 700 bytes']) shell.run(line);
  const before = stops[0][1].length;
  expect(shell.run('wc f')).toContain('67772');
  const reading = stops[0][1].slice(before);
  shell.run('rm f');
  return { info, stops: Object.fromEntries(stops), reading };
}

let unoptimised: ReturnType<typeof stopsIn>;
beforeAll(() => {
  unoptimised = stopsIn(builtInGuest());
});

test('reading a file stops once for each of its blocks', () => {
  expect(unoptimised.reading.slice(-133)).toEqual(Array.from({ length: 133 }, (_, bn) => bn));
});

test.for([
  { compiler: 'clang', dwarf: 5, unity: true },
  { compiler: 'clang', dwarf: 4, unity: false },
  { compiler: 'gcc', dwarf: 4, unity: true },
  { compiler: 'gcc', dwarf: 5, unity: false },
])('$compiler -O2, DWARF $dwarf, inlined $unity: the same stops as without optimisation', async (options, context) => {
  if (options.compiler === 'gcc') requireGcc(context);
  const { info, stops } = stopsIn(await build({ optimize: 2, ...options }));
  expect(info.symbols.named('bmap') === undefined).toBe(options.unity);
  expect(info.limitations).toEqual([]);
  for (const name of Object.keys(WATCHED)) expect(stops[name].join(), name).toBe(unoptimised.stops[name].join());
});
