// A built guest: a kernel and its user programs, in a folder. Using one needs no compiler.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../support/errors.js';
import { packagePath } from '../support/paths.js';

export type GuestLayout = 'expandable' | 'classic';

/** `stale-size` has the `bmap` of kernel/faulty/stale-size.c, for the course's bug hunt. */
export const BUILT_IN_KERNELS = ['expandable', 'classic', 'stale-size'] as const;
export type BuiltInKernel = (typeof BUILT_IN_KERNELS)[number];

export interface GuestProgram {
  name: string;
  /** Without debug information: what goes on the disk. */
  diskPath: string;
  /** With it. It lies beside the kernel as `_name`, as in an xv6 tree. */
  elfPath: string;
}

export interface BuiltGuest {
  layout: GuestLayout;
  folder: string;
  kernelPath: string;
  /** Sorted by name. */
  programs: GuestProgram[];
  /** What the paths in the debug information, such as `kernel/fs/bmap.c`, are relative to. */
  sourceRoot: string;
}

export function guestProgram(folder: string, name: string): GuestProgram {
  return { name, diskPath: join(folder, 'bin', name), elfPath: join(folder, `_${name}`) };
}

/** Describes what `buildGuest` left in a folder. */
export function guestIn(folder: string, layout: GuestLayout): BuiltGuest {
  const ownSources = join(folder, 'source');
  return {
    layout,
    folder,
    kernelPath: join(folder, 'kernel'),
    programs: readdirSync(join(folder, 'bin'))
      // macOS leaves a .DS_Store in any folder that has been looked at.
      .filter((name) => !name.startsWith('.'))
      .sort()
      .map((name) => guestProgram(folder, name)),
    sourceRoot: existsSync(ownSources) ? ownSources : packagePath(),
  };
}

export function builtInFolder(kernel: BuiltInKernel): string {
  return packagePath('dist', 'guest', kernel);
}

export const MKFS_SOURCE = 'kernel/mkfs/mkfs.c';

export function builtInMkfsPath(): string {
  return packagePath('dist', 'guest', 'mkfs');
}

export function builtInGuest(kernel: BuiltInKernel = 'expandable'): BuiltGuest {
  const folder = builtInFolder(kernel);
  if (!existsSync(join(folder, 'kernel'))) {
    throw new InputError(`the built-in kernel is missing from ${folder}: run "npm run build"`);
  }
  return guestIn(folder, kernel === 'classic' ? 'classic' : 'expandable');
}

/** The files that a disk needs in its root directory to boot this guest. */
export function systemFiles(guest: BuiltGuest): { name: string; content: Uint8Array }[] {
  return guest.programs.map(({ name, diskPath }) => ({ name, content: readFileSync(diskPath) }));
}
