import { utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { findStale } from '../../src/target/stale.js';
import { scratch } from './scratch.js';

const TREE = {
  'fs.c': '#include "defs.h"\n#include "param.h"\n',
  'mkfs.c': '# include "fs.h"\n',
  'fs.h': '#include "param.h"\n',
  'defs.h': '',
  'param.h': '',
  'big.c': '',
  'unused.c': '',
  kernel: '',
  mkfs: '',
  'fs.img': '',
};

test.each([
  [{}, []],
  [{ 'fs.c': 1 }, []],
  [{ 'unused.c': 60 }, []],
  [{ 'fs.c': 1e10 }, []],
  [{ 'fs.c': 60, 'defs.h': 70 }, [{ file: 'kernel', source: 'defs.h' }]],
  [{ 'fs.c': 60, kernel: 70 }, []],
  [{ 'big.c': 60 }, [{ file: 'fs.img', source: 'big.c' }]],
  [{ 'param.h': 60, kernel: 70 }, [{ file: 'fs.img', source: 'param.h' }]],
  [{ 'param.h': 60, kernel: 70, 'fs.img': 70 }, [{ file: 'fs.img', source: 'param.h', madeBy: 'mkfs' }]],
])('changed so many seconds after the build: %o', async (changes: Record<string, number>, stale) => {
  const { write, prepare } = scratch();
  for (const [name, text] of Object.entries(TREE)) {
    const time = 1e9 + (changes[name] ?? 0);
    utimesSync(write(`os/${name}`, text), time, time);
  }
  const { tree } = await prepare('os');
  expect(findStale(tree, { kernel: () => ['fs.c'], programs: () => ['big.c'] })).toEqual(stale);
});
