// What a feature costs: the same run without it and with it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { medianOf, slowdown, worstOf } from '../figures.js';
import { debugWorkload, memoryOf, requireSameEnd, runWorkload, secondsOf, typing } from '../inodescope.js';
import { inTurn, type Row } from '../row.js';

/** Every kernel of the family has these, and neither big nor usertests calls them. */
const NEVER_CALLED = ['panic', 'sys_mknod', 'sys_uptime'];
const NEVER_TRUE = 'bmap if bn == 99999999';

export const profile: Row = {
  name: 'profile',
  summary: 'the cost of `run --profile`, and of all that the debugger records',
  async perWorkload(bench, workload) {
    const file = join(bench.scratch, 'run.cpuprofile');
    const [off, on, all] = await inTurn(bench.runs, [
      () => runWorkload(bench, workload),
      () => runWorkload(bench, workload, '--profile', file),
      () => debugWorkload(bench, workload, typing(workload.line)),
    ]);
    if (JSON.parse(readFileSync(file, 'utf8')).samples.length === 0) throw new Error('the profile is empty');
    return [
      medianOf('profile off', 's', secondsOf(off)),
      medianOf('profile on', 's', secondsOf(on)),
      slowdown('cost of the profile', secondsOf(on), secondsOf(off), { atMost: 15 }),
      medianOf('in the debugger: profile, exact counts, tree probes and history', 's', secondsOf(all)),
      slowdown('their cost', secondsOf(all), secondsOf(off), { atMost: 12 }),
    ];
  },
};

export const breakpoints: Row = {
  name: 'breakpoints',
  summary: 'the cost of breakpoints that never stop the guest',
  async perWorkload(bench, workload) {
    const withBreakpoints = (locations: string[]) => () =>
      debugWorkload(bench, workload, [...locations.map((location) => `break ${location}`), ...typing(workload.line)]);
    const results = await inTurn(bench.runs, [[], NEVER_CALLED, [NEVER_TRUE]].map(withBreakpoints));
    requireSameEnd(results.flat());
    const [none, unreached, conditional] = results.map(secondsOf);
    return [
      medianOf('no breakpoint', 's', none),
      medianOf('three breakpoints, never reached', 's', unreached),
      slowdown('their cost', unreached, none, { atMost: 5 }),
      medianOf('a condition on bmap, never true', 's', conditional),
      slowdown('its cost', conditional, none),
    ];
  },
};

export const history: Row = {
  name: 'history',
  summary: 'the cost of keeping checkpoints, in time and memory',
  async perWorkload(bench, workload) {
    const [off, on] = await inTurn(bench.runs, [
      () => debugWorkload(bench, workload, ['set history off', ...typing(workload.line)]),
      () => debugWorkload(bench, workload, typing(workload.line)),
    ]);
    requireSameEnd([...off, ...on]);
    return [
      medianOf('history off', 's', secondsOf(off)),
      medianOf('history on', 's', secondsOf(on)),
      slowdown('cost of history', secondsOf(on), secondsOf(off), { atMost: 20 }),
      worstOf('peak memory, history off', 'MiB', memoryOf(off)),
      worstOf('peak memory, history on', 'MiB', memoryOf(on), { atMost: 1024 }),
    ];
  },
};
