// The further work by which the explainer tells a real repair from a change that only helps one call.
import { treeCapacity } from '../../../mkfs/index.js';
import { MissingError } from '../../probes/missing.js';
import { Failure, Unsupported } from '../guest/computer.js';
import type { Checkpoint, GuestFiles } from '../guest/files.js';
import type { TestFile } from '../guest/pattern.js';

/** Returns the share of the work that goes right. `start` boots, or goes to a state just after a boot. */
export function regress(
  files: GuestFiles,
  start: () => void,
  failing: Checkpoint | undefined,
  readsBack: boolean,
  maxBlocks = Number.POSITIVE_INFINITY,
): number {
  const { blockSize } = files.fs;
  const slots = treeCapacity(blockSize, 1);
  const limit = (): number =>
    Math.min(
      Math.min(files.layouts.layout.maxBlocks, maxBlocks) * blockSize,
      file.size + (files.freeBlocks >> 1) * blockSize,
    );
  const growTo = (size: number) => (): TestFile => files.growTo(file, Math.min(size, limit()));
  const verify = readsBack ? [() => files.verify(file), () => files.rebootAndVerify([file])[0]] : [];
  const from = failing?.file.size ?? 0;
  let file: TestFile;
  const early = [
    () => {
      start();
      return files.create('check.r', 0);
    },
    ...[101, blockSize, blockSize + 101, 2 * blockSize, 3 * blockSize + 101, 20 * blockSize].map(growTo),
    ...verify,
    ...[slots - 1, slots + 0.25, slots + 2, slots + 20, 2 * slots + 2].map((blocks) => growTo(blocks * blockSize)),
    ...verify,
  ];
  const late = [
    () => {
      if (failing) files.rewind(failing.mark);
      return failing?.file ?? file;
    },
    ...[1, 2, 4, slots + 4].map((blocks) => growTo(from + blocks * blockSize)),
  ];
  const steps = from > 2 * slots * blockSize ? [...late.slice(0, -1), ...early, ...late] : early;
  for (const [index, step] of steps.entries()) {
    try {
      file = step();
      if (files.computer.monitors.lasting) return index / steps.length;
    } catch (error) {
      if (error instanceof Failure || error instanceof Unsupported || error instanceof MissingError)
        return index / steps.length;
      throw error;
    }
  }
  return 1;
}
