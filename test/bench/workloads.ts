// What the benchmark runs: a kernel, a disk and a line to type at the shell's prompt.
import { existsSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { buildImage, writeImage } from '../../mkfs/index.js';
import { buildGuest } from '../../src/toolchain/build-guest.js';
import { type BuiltGuest, builtInGuest, systemFiles } from '../../src/toolchain/guest.js';

export interface Workload {
  title: string;
  /** The command line's TARGET; empty for the built-in kernel. */
  target: string[];
  kernel: string;
  disk: string;
  line: string;
  /** Text that the console must show for a run to count. */
  expect?: string;
  /** A build of the same tree with a fault. */
  faulty?: string;
}

export interface TreeChoice {
  folder: string;
  line?: string;
  expect?: string;
  /** A build of the same tree with a fault. */
  faulty?: string;
}

export const ALLOCATORS = ['resume', 'rescan'];

export async function builtInWorkload(allocator: string, scratch: string): Promise<Workload> {
  const folder = join(scratch, allocator);
  const isDefault = allocator === 'resume';
  const guest: BuiltGuest = isDefault ? builtInGuest() : await buildGuest({ folder, defines: { BALLOC_RESCAN: 1 } });
  const disk = join(isDefault ? scratch : folder, 'fs.img');
  writeImage(disk, buildImage({ files: systemFiles(guest) }));
  return {
    title: `big on the built-in kernel, ${isDefault ? 'default' : 'bit-by-bit'} allocator`,
    target: isDefault ? [] : [folder],
    kernel: guest.kernelPath,
    disk,
    line: 'big',
    expect: 'big: PASSED',
  };
}

export function treeWorkload({ folder, line = 'big', expect, faulty }: TreeChoice): Workload {
  const [kernel, disk] = ['kernel', 'fs.img'].map((name) => resolve(folder, name));
  for (const file of [kernel, disk]) if (!existsSync(file)) throw new Error(`${file} is missing: build the tree first`);
  return {
    title: `${line} on ${basename(resolve(folder))}`,
    target: [resolve(folder)],
    kernel,
    disk,
    line,
    expect,
    faulty,
  };
}

/** A run that failed may have been quick, and must not be counted. */
export function requireVerdict({ line, expect }: Workload, who: string, console: string): void {
  const failed = console.includes(`exec ${line.split(' ')[0]} failed`) || (expect && !console.includes(expect));
  if (failed) throw new Error(`${line} failed on ${who}: ${JSON.stringify(console.slice(-200))}`);
}
