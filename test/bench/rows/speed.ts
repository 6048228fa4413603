// Whole runs of the same guest on inodescope and on its rivals.
import { type Figure, median, medianOf, worstOf } from '../figures.js';
import { memoryOf, runWorkload, secondsOf } from '../inodescope.js';
import { chosenRivals, runRival } from '../rivals.js';
import type { Row } from '../row.js';

/** The last thing that the program printed. Earlier lines may differ with timing, but a verdict may not. */
function ending(console: string): string {
  return console.replace(/\$ $/, '').trim().split(/\r?\n/).at(-1);
}

export const speed: Row = {
  name: 'speed',
  summary: 'whole runs on inodescope, QEMU and v86, with peak memory',
  async perWorkload(bench, workload) {
    const ours = [];
    const rivals = chosenRivals(bench).map((rival) => ({ rival, runs: [], missing: rival.lacks(bench) }));
    for (let round = 0; round < bench.runs; round++) {
      ours.push(await runWorkload(bench, workload));
      for (const entry of rivals.filter(({ missing }) => !missing)) {
        try {
          const run = await runRival(entry.rival, bench, workload);
          const [theirs, expected] = [run, ours[0]].map(({ console }) => JSON.stringify(ending(console)));
          if (theirs !== expected) throw new Error(`its run ended with ${theirs}, and inodescope's with ${expected}`);
          entry.runs.push(run);
        } catch (error) {
          entry.missing = error.message;
        }
      }
    }

    const seconds = median(secondsOf(ours));
    const figures: Figure[] = [
      medianOf('inodescope', 's', secondsOf(ours)),
      { label: 'inodescope, over the whole run', unit: 'MIPS', value: ours[0].instructions / seconds / 1e6 },
      worstOf('inodescope, peak memory', 'MiB', memoryOf(ours), { atMost: workload.line === 'big' ? 250 : 600 }),
    ];
    for (const { rival, runs, missing } of rivals) {
      const { name } = rival;
      if (missing) {
        figures.push({ label: name, missing });
        continue;
      }
      const goal =
        name === 'QEMU' ? { atLeast: workload.line !== 'big' ? 4 : workload.target.length > 0 ? 7 : 6 } : undefined;
      figures.push(medianOf(name, 's', secondsOf(runs)), worstOf(`${name}, peak memory`, 'MiB', memoryOf(runs)), {
        label: `speed against ${name}`,
        unit: '×',
        value: median(secondsOf(runs)) / seconds,
        goal,
      });
    }
    return figures;
  },
};
