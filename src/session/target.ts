// Turns what the command line names into a kernel, its programs and a disk. Nothing here writes to any of them.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { BootError, type BootImage, loadKernel } from '../../emulator/index.js';
import {
  type BlockSource,
  buildImage,
  FileSystem,
  ImageError,
  identifyImage,
  openImage,
  ROOT_INODE,
} from '../../mkfs/index.js';
import { DebugInfo } from '../debuginfo/index.js';
import { InputError } from '../errors.js';
import { builtInGuest, systemFiles } from '../toolchain/guest.js';
import { attempt } from './attempt.js';
import type { TargetOptions } from './options.js';

export interface Target {
  name: string;
  boot: BootImage;
  kernel: DebugInfo;
  /** By the name that a program has on the disk. */
  programs: Map<string, DebugInfo>;
  disk: BlockSource;
  warnings: readonly string[];
}

/** Says which file a parser's complaint is about. */
function about<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    const known =
      error instanceof BootError || error instanceof ImageError || (error instanceof Error && 'syscall' in error);
    if (!known) throw error;
    throw new InputError(error.message.includes(path) ? error.message : `${path}: ${error.message}`);
  }
}

function openDisk(path: string): { disk: BlockSource; identity: ReturnType<typeof identifyImage> } {
  return about(path, () => {
    const disk = openImage(path);
    return { disk, identity: identifyImage(disk) };
  });
}

/** Reads `kernel`, and the user programs that lie beside it as `_name`. */
export function assemble(name: string, folder: string, disk: BlockSource): Target {
  const path = join(folder, 'kernel');
  const boot = about(path, () => loadKernel(readFileSync(path)));
  const kernel = DebugInfo.open(path);
  const programs = new Map<string, DebugInfo>();
  for (const file of readdirSync(folder).filter((entry) => /^_[^.]+$/.test(entry))) {
    const program = attempt(() => DebugInfo.open(join(folder, file)));
    if (program) programs.set(file.slice(1), program);
  }
  return { name, boot, kernel, programs, disk, warnings: boot.warnings };
}

function openBuiltIn({ disk: path, layout: asked }: TargetOptions): Target {
  if (path === undefined) {
    const guest = builtInGuest(asked);
    const files = systemFiles(guest).map(({ name, data }) => ({ name, content: data }));
    return assemble(`built-in, ${guest.layout}`, guest.folder, buildImage({ layout: guest.layout, files }));
  }
  const { disk, identity } = openDisk(path);
  if (identity.layout === 'unknown') {
    throw new InputError(`${path}: the built-in kernel cannot use this disk: ${identity.reason}`);
  }
  if (asked && asked !== identity.layout) {
    throw new InputError(`${path} has the ${identity.layout} layout, but --layout asks for the ${asked} one`);
  }
  const files = new FileSystem(disk);
  // A damaged root is left for the kernel to meet: that may be just what the user wants to see.
  const names = attempt(() => files.list(files.inode(ROOT_INODE)).map(({ name }) => name));
  if (names && !names.includes('init')) {
    throw new InputError(`${path} has no /init, so it cannot boot. Make the image with "inodescope mkfs --system".`);
  }
  return assemble(`built-in, ${identity.layout}`, builtInGuest(identity.layout).folder, disk);
}

/** The folder with the built tree that TARGET stands for. Other kinds of target are turned into one here. */
function builtFolder(target: string, needed: string[]): string {
  if (!existsSync(target)) throw new InputError(`${target}: no such folder or command. Try "inodescope --help".`);
  if (!statSync(target).isDirectory()) {
    throw new InputError(`${target} is a file. Give the folder that holds "kernel" and "fs.img".`);
  }
  const absent = needed.filter((file) => !existsSync(join(target, file)) || !statSync(join(target, file)).isFile());
  if (absent.length > 0) {
    const files = absent.map((file) => `"${file}"`).join(' or ');
    throw new InputError(`${target} has no file ${files}. Build the tree first, or give the folder it was built in.`);
  }
  return target;
}

export function openTarget(options: TargetOptions): Target {
  const { target, disk, layout } = options;
  if (target === undefined) return openBuiltIn(options);
  if (layout) throw new InputError('--layout chooses a built-in kernel, so it cannot go with a TARGET');
  const folder = about(target, () => builtFolder(target, disk === undefined ? ['kernel', 'fs.img'] : ['kernel']));
  return assemble(basename(resolve(target)), folder, openDisk(disk ?? join(folder, 'fs.img')).disk);
}
