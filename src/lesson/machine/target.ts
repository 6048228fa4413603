// The kernel and the starting disk that a lesson names. The disk is made in memory by mkfs.
import { readFileSync } from 'node:fs';
import { ImageBuilder } from '../../../mkfs/index.js';
import type { LazyContent } from '../../../mkfs/store/content.js';
import { openProgram } from '../../session/program-target.js';
import { type LoadedTarget, loadTarget } from '../../session/target.js';
import { packagePath } from '../../support/paths.js';
import { givenFiles } from '../../target/program/folder.js';
import { type BuiltInKernel, builtInGuest, builtInMkfsPath, MKFS_SOURCE, systemFiles } from '../../toolchain/guest.js';
import { LineError, onLine, type Setup } from '../format/lesson.js';

const MAX_INPUT_BYTES = 64 << 20;

/** Debug information is parsed as it is needed, so lessons on one kernel share it. */
const opened = new Map<BuiltInKernel, LoadedTarget>();

/** What the guest's `grow` would append at byte `start`: each aligned word holds its own offset in the file. */
export function growth(start: number, size: number): LazyContent {
  return {
    size,
    fill(bytes, offset) {
      for (let index = 0, at = start + offset; index < bytes.length; index++, at++) {
        bytes[index] = (at - (at % 4)) >>> (8 * (at % 4));
      }
    },
  };
}

export function startingDisk({ kernel, blocks, files }: Setup): ImageBuilder {
  const guest = builtInGuest(kernel);
  const builder = onLine(blocks?.line ?? 1, () => {
    const fresh = new ImageBuilder({ layout: guest.layout, blocks: blocks?.count });
    for (const { name, content } of systemFiles(guest)) fresh.addFile(name, content);
    return fresh;
  });
  for (const { line, name, bytes } of files) onLine(line, () => builder.addFile(name, growth(0, bytes)));
  return builder;
}

/** It was compiled with the kernel, so a lesson needs no compiler. */
function mkfsTarget({ files }: Setup): LoadedTarget {
  const given = files.map(({ line, name, bytes }): [string, Uint8Array] => {
    if (bytes > MAX_INPUT_BYTES) throw new LineError(line, 'a file for the program may have at most 64 MiB');
    const content = new Uint8Array(bytes);
    growth(0, bytes).fill?.(content, 0);
    return [name, content];
  });
  const options = { source: MKFS_SOURCE, args: ['fs.img', ...files.map(({ name }) => name)], folder: packagePath() };
  return openProgram(options, { files: givenFiles(new Map(given)) }, readFileSync(builtInMkfsPath()));
}

export function lessonTarget(setup: Setup): LoadedTarget {
  if (setup.isMkfs) return mkfsTarget(setup);
  const { kernel } = setup;
  const disk = startingDisk(setup).store;
  const { layout, folder } = builtInGuest(kernel);
  const target = opened.get(kernel) ?? loadTarget(`built-in, ${layout}`, folder, disk);
  opened.set(kernel, target);
  return { ...target, disk };
}
