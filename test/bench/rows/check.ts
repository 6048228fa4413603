// A full check of a tree, against QEMU's time for one run of the tree's own test program.
import { cpSync, mkdtempSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { openImage, writeImage } from '../../../mkfs/index.js';
import { type Figure, median, medianOf } from '../figures.js';
import { inodescope, type Run, secondsOf } from '../inodescope.js';
import { chosenRivals, runRival } from '../rivals.js';
import { type Bench, inTurn, type Row } from '../row.js';
import type { Workload } from '../workloads.js';

/** `check` always takes a TARGET, so the built-in kernel is made into one. */
function folderOf(bench: Bench, { target, kernel, disk }: Workload): string {
  if (target.length > 0) return target[0];
  const folder = mkdtempSync(join(bench.scratch, 'check-'));
  cpSync(dirname(kernel), folder, { recursive: true });
  const image = openImage(disk);
  writeImage(join(folder, 'fs.img'), image);
  image.close();
  return folder;
}

export const check: Row = {
  name: 'check',
  summary: "a full check, against QEMU's time for one run of big",
  async perWorkload(bench, workload) {
    if (workload.line !== 'big') return [{ label: 'check', missing: 'it is compared with big alone' }];
    // Another verdict has another exit status, which ends the row: a check that stopped early must not count.
    const checks = [{ label: 'a correct tree', folder: folderOf(bench, workload), status: 0, goal: { atMost: 15 } }];
    if (workload.faulty)
      checks.push({ label: 'the faulty tree', folder: workload.faulty, status: 1, goal: { atMost: 5 } });
    const qemu = chosenRivals(bench).find(({ name }) => name === 'QEMU');
    const missing = qemu ? qemu.lacks(bench) : '--against leaves it out';
    const runs = await inTurn<Run>(bench.runs, [
      ...checks.map(
        ({ folder, status }) =>
          () =>
            inodescope(bench, ['check', folder, '--timeout', `${bench.timeout}`], status),
      ),
      ...(missing ? [] : [() => runRival(qemu, bench, workload)]),
    ]);

    const seconds = runs.map(secondsOf);
    const figures: Figure[] = checks.map(({ label }, index) => medianOf(`check of ${label}`, 's', seconds[index]));
    if (missing) return [...figures, { label: 'big on QEMU', missing }];
    const theirs = seconds.at(-1);
    return [
      ...figures,
      medianOf('big on QEMU', 's', theirs),
      ...checks.map(({ label, goal }, index) => ({
        label: `${label}, as a share of QEMU's time`,
        unit: '%',
        value: (100 * median(seconds[index])) / median(theirs),
        goal,
      })),
    ];
  },
};
