// mkfs and fsck on the default disk and on one ten times its size, each nearly filled by one file.
import { randomBytes } from 'node:crypto';
import { appendFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { DEFAULT_BLOCKS } from '../../../mkfs/index.js';
import { type Figure, median, medianOf, worstOf } from '../figures.js';
import { inodescope, memoryOf, secondsOf } from '../inodescope.js';
import { inTurn, type Row } from '../row.js';

const SCALES = [1, 10];
const MIB_PER_DEFAULT_DISK = 120;

export const images: Row = {
  name: 'images',
  summary: 'mkfs and fsck on a full disk of the default size and of ten times that (needs 4 GiB of temporary space)',
  async once(bench) {
    const mebibyte = randomBytes(2 ** 20);
    const disks = SCALES.map((scale) => {
      const [input, image] = [`input${scale}`, `scale${scale}.img`].map((name) => join(bench.scratch, name));
      for (let i = 0; i < MIB_PER_DEFAULT_DISK * scale; i++) appendFileSync(input, mebibyte);
      return { input, image, mkfs: [image, input, '--blocks', `${DEFAULT_BLOCKS * scale}`], fsck: [image] };
    });

    const figures: Figure[] = [];
    for (const command of ['mkfs', 'fsck'] as const) {
      const contenders = disks.map((disk) => () => inodescope(bench, [command, ...disk[command]]));
      const results = await inTurn(bench.runs, contenders);
      for (const [index, runs] of results.entries()) {
        const label = `${command}, ${MIB_PER_DEFAULT_DISK * SCALES[index]} MiB of data`;
        figures.push(medianOf(label, 's', secondsOf(runs)), worstOf(`${label}, peak memory`, 'MiB', memoryOf(runs)));
      }
      const [small, large] = results.map((runs) => median(secondsOf(runs)));
      figures.push({ label: `${command}, growth in time`, unit: '×', value: large / small, goal: { atMost: 10 } });
    }
    for (const { input, image } of disks) for (const file of [input, image]) rmSync(file);
    return figures;
  },
};
