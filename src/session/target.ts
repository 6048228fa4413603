// Turns what the command line names into a kernel, its programs and a disk. Nothing here writes to any of them.

import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { BootError, type BootImage, isBootable, loadKernel } from '../../emulator/index.js';
import { SUPERBLOCK_FIELDS } from '../../mkfs/format/superblock.js';
import {
  type BlockSource,
  buildImage,
  FileSystem,
  identifyImage,
  LAYOUTS,
  type LayoutName,
  openImage,
  ROOT_INODE,
} from '../../mkfs/index.js';
import { DebugInfo, field } from '../debuginfo/index.js';
import { InputError, isInputError, tryOrUndefined } from '../support/errors.js';
import { aboutTarget, builtTreeIn, isFolder } from '../target/built-folder.js';
import { type BuiltTree, DISK, KERNEL } from '../target/built-tree.js';
import { listFolders } from '../target/listing.js';
import { kernelIn } from '../target/locate.js';
import type { ProgramHost } from '../target/program/boot.js';
import { findStale, type Staleness, staleWarning } from '../target/stale.js';
import { builtInGuest, systemFiles } from '../toolchain/guest.js';
import type { TargetOptions } from './options.js';
import { openProgram } from './program-target.js';

const MAX_KERNEL_MIB = 256;

export interface LoadedTarget {
  name: string;
  /** Where `kernel` and the user programs lie. */
  folder: string;
  /** Left out for the built-in kernel. */
  tree?: BuiltTree;
  /** Set if `kernel` is an ordinary program, which runs without one. */
  program?: ProgramHost;
  boot: BootImage;
  kernel: DebugInfo;
  /** By the name that a program has on the disk. */
  programs: Map<string, DebugInfo>;
  disk: BlockSource & { close?(): void };
  /** What was built before its sources last changed. The warnings say so too. */
  stale: Staleness[];
  warnings: readonly string[];
}

/** Calls `read`, and puts the file's `name`, as the user knows it, into any error about the file at `path`. */
function namingFile<T>(path: string, read: () => T, name = path): T {
  try {
    return read();
  } catch (error) {
    const known = error instanceof BootError || isInputError(error) || (error instanceof Error && 'syscall' in error);
    if (!known) throw error;
    const { message } = error;
    throw new InputError(message.includes(path) ? message.replace(path, () => name) : `${name}: ${message}`);
  }
}

/** `mayBoot` allows for a tree whose boot drive is its only disk, and `isOwn` for a superblock of the kernel's own. */
function openDisk(
  path: string,
  name = path,
  mayBoot = false,
  isOwn = (): boolean => false,
): { disk: BlockSource; identity: ReturnType<typeof identifyImage> } {
  const disk = namingFile(path, () => openImage(path), name);
  const identify = (): ReturnType<typeof identifyImage> => namingFile(path, () => identifyImage(disk), name);
  const identity = tryOrUndefined(identify);
  const isLeftToKernel = !identity && ((mayBoot && isBootable(disk)) || isOwn());
  return {
    disk,
    identity: isLeftToKernel ? { layout: 'unknown', reason: 'only its kernel can read it' } : (identity ?? identify()),
  };
}

function nameIn(tree: BuiltTree | undefined, folder: string, file: string): string {
  return tree?.origin.temporaryParent === undefined ? join(folder, file) : `${tree.origin.target}: ${file}`;
}

export function readKernel(path: string, sources: string[] = [], name = path): Pick<LoadedTarget, 'kernel' | 'boot'> {
  const read = (): Pick<LoadedTarget, 'kernel' | 'boot'> => {
    if (statSync(path).size > MAX_KERNEL_MIB << 20)
      throw new InputError(`the kernel is larger than ${MAX_KERNEL_MIB} MiB`);
    return { boot: loadKernel(readFileSync(path)), kernel: DebugInfo.open(path, sources) };
  };
  return namingFile(path, read, name);
}

/** Reads `kernel`, and the user programs that lie beside it as `_name`. If it is in a subfolder, they may be too. */
export function loadTarget(name: string, folder: string, disk: BlockSource, tree?: BuiltTree): LoadedTarget {
  const kernelFile = kernelIn(folder) ?? KERNEL;
  const path = join(folder, kernelFile);
  const sources = tree ? [tree.sources] : [];
  const { kernel, boot } = readKernel(path, sources, nameIn(tree, folder, kernelFile));
  const programs = new Map<string, DebugInfo>();
  for (const listing of listFolders(folder)) {
    if (listing.depth > (kernelFile === KERNEL ? 0 : 1)) break;
    for (const file of listing.files.filter((entry) => /^_[^.]+$/.test(entry))) {
      const program = tryOrUndefined(() => DebugInfo.open(join(folder, listing.folder, file), sources));
      if (program) programs.set(file.slice(1), program);
    }
  }
  return { name, folder, tree, boot, kernel, programs, disk, stale: [], warnings: boot.warnings };
}

function openBuiltIn({ disk: path, layout: asked }: TargetOptions): LoadedTarget {
  if (path === undefined) {
    const guest = builtInGuest(asked);
    const files = systemFiles(guest);
    return loadTarget(`built-in, ${guest.layout}`, guest.folder, buildImage({ layout: guest.layout, files }));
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
  const names = tryOrUndefined(() => files.list(files.inode(ROOT_INODE)).map(({ name }) => name));
  if (names && !names.includes('init')) {
    throw new InputError(`${path} has no /init, so it cannot boot. Make the image with "inodescope mkfs --system".`);
  }
  return loadTarget(`built-in, ${identity.layout}`, builtInGuest(identity.layout).folder, disk);
}

function treeIn(target: string, needsDisk: boolean): BuiltTree {
  try {
    if (!isFolder(target)) throw new InputError('this is a file. Give the folder that holds "kernel" and "fs.img".');
    return builtTreeIn(target, { target, needsDisk });
  } catch (error) {
    throw aboutTarget(target, error);
  }
}

/** A kernel that reads inodes of another size only finds that it has no root, or no init. */
function checkInodeSize(image: string, layout: LayoutName, kernel: DebugInfo): void {
  const [ours, theirs] = [LAYOUTS[layout].inodeBytes, tryOrUndefined(() => kernel.type('struct dinode'))?.size];
  if (theirs === undefined || theirs === ours) return;
  throw new InputError(
    `${image} has the ${layout} layout, with inodes of ${ours} bytes, but this kernel's struct dinode has ${theirs}`,
  );
}

function hasOneDisk(folder: string): boolean {
  const disk = tryOrUndefined(() => openImage(join(folder, DISK)));
  try {
    return disk !== undefined && isBootable(disk);
  } finally {
    disk?.close();
  }
}

/** Whether the kernel's `struct superblock` begins with other fields than xv6's. */
function hasOwnSuperblock(tree: BuiltTree): boolean {
  const type = tryOrUndefined(() => DebugInfo.open(join(tree.folder, KERNEL)).type('struct superblock'));
  return type !== undefined && SUPERBLOCK_FIELDS.some((name, index) => field(type, name)?.offset !== 4 * index);
}

function openTree(tree: BuiltTree, image: string | undefined): LoadedTarget {
  const { name, folder } = tree;
  const { disk, identity } = openDisk(
    image ?? join(folder, DISK),
    image ?? nameIn(tree, folder, DISK),
    image === undefined || hasOneDisk(folder),
    () => hasOwnSuperblock(tree),
  );
  const target = loadTarget(name, folder, disk, tree);
  // Only --disk is checked against the kernel: a tree's own mkfs may make anything.
  if (image !== undefined && identity.layout !== 'unknown') checkInodeSize(image, identity.layout, target.kernel);
  const filesOf = (info: DebugInfo): string[] => tryOrUndefined(() => info.sourceFiles()) ?? [];
  const known = {
    kernel: () => filesOf(target.kernel),
    programs: () => [...target.programs.values()].flatMap(filesOf),
  };
  const stale = namingFile(tree.origin.target, () => findStale(tree, known));
  return { ...target, stale, warnings: [...tree.warnings, ...stale.map(staleWarning), ...target.warnings] };
}

/** Tells whether two threads have opened the same kernel. */
export function fingerprint({ boot }: LoadedTarget): string {
  return boot.segments.reduce((hash, { bytes }) => hash.update(bytes), createHash('sha256')).digest('hex');
}

/** `warning` is one to give about the built-in kernel. */
export function openTarget(options: TargetOptions & { warning?: string }): LoadedTarget {
  const { target, disk, layout, program } = options;
  if (program) return openProgram(program);
  const tree = options.tree ?? (target === undefined ? undefined : treeIn(target, disk === undefined));
  if (!tree) return { ...openBuiltIn(options), ...(options.warning && { warnings: [options.warning] }) };
  if (layout) throw new InputError('--layout chooses a built-in kernel, so it cannot go with a TARGET');
  return openTree(tree, disk);
}
