// Builds the kernel and the user programs of kernel/, or a variant of them. The work happens on a copy in a
// temporary folder, so the output folder changes only when everything has compiled.

import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix, sep } from 'node:path';
import { InputError } from '../support/errors.js';
import { packagePath } from '../support/paths.js';
import { makeTemporary, removeTemporary } from '../support/temporary.js';
import { type CompileOptions, compileCommand, linkCommand } from './flags.js';
import {
  type BuiltGuest,
  builtInFolder,
  builtInMkfsPath,
  type GuestLayout,
  guestIn,
  guestProgram,
  MKFS_SOURCE,
} from './guest.js';
import { compileProgram } from './program.js';
import { stripElf } from './strip.js';
import { runTools, type ToolCommand } from './tools.js';

export interface BuildOptions extends CompileOptions {
  /** Receives `kernel`, `_name` and `bin/name`, and `source/` if the sources differ from the package's. */
  folder: string;
  layout?: GuestLayout;
  /** Compiles the kernel as one unit, which is quicker, with a static `bmap` that is inlined when optimising. */
  unity?: boolean;
  /** With `unity`, keeps the file that holds `bmap` out of that unit, so that its names and its errors stay its own. */
  bmapApart?: boolean;
  /** With `bmapApart`, for builds that differ in that file alone: the other object files, which the first puts here. */
  sharedObjects?: Map<string, Buffer>;
  /** Source files to replace or add: from a path such as `kernel/fs/bmap.c` to its text. */
  replace?: Record<string, string>;
  /** More user programs: from a name to its C source. */
  programs?: Record<string, string>;
  /** Copies this guest's user programs instead of compiling them again. Those in `programs` are still compiled. */
  programsFrom?: BuiltGuest;
}

/** Source paths have `/` on every platform, since they end up in the debug information. */
type Sources = string[];

interface Plan {
  compile: ToolCommand[];
  link: ToolCommand[];
}

const UNITY_SOURCE = 'kernel/unity.c';
const INLINED = 'static inline __attribute__((always_inline))';
const PROGRAM_SOURCE = /^kernel\/user\/([^/]+)\.c$/;

function changedSources(options: BuildOptions): [path: string, text: string][] {
  for (const name of Object.keys(options.programs ?? {})) {
    if (!/^[\w-]{1,14}$/.test(name))
      throw new InputError(`"${name}" is not a program name of 1 to 14 letters or digits`);
  }
  for (const path of Object.keys(options.replace ?? {})) {
    if (!/^kernel(\/\w[\w.-]*)+$/.test(path)) throw new InputError(`cannot replace "${path}": not a file in kernel/`);
  }
  const programs = Object.entries(options.programs ?? {});
  return [
    ...Object.entries(options.replace ?? {}),
    ...programs.map(([name, text]): [string, string] => [`kernel/user/${name}.c`, text]),
  ];
}

function stageSources(stage: string, changes: [string, string][]): Sources {
  cpSync(packagePath('kernel'), join(stage, 'kernel'), { recursive: true });
  for (const [path, text] of changes) {
    mkdirSync(dirname(join(stage, path)), { recursive: true });
    writeFileSync(join(stage, path), text);
  }
  return readdirSync(join(stage, 'kernel'), { recursive: true, encoding: 'utf8' })
    .map((path) => `kernel/${path.replaceAll(sep, '/')}`)
    .filter((path) => /\.[cS]$/.test(path))
    .sort();
}

/** In the classic layout, each file of fs/classic/ stands in for its namesake in fs/. */
function kernelSources(sources: Sources, layout: GuestLayout): Sources {
  return sources
    .filter((path) => !/^kernel\/(user|faulty|mkfs|fs\/classic)\//.test(path))
    .map((path) => {
      const twin = path.replace('kernel/fs/', 'kernel/fs/classic/');
      return layout === 'classic' && sources.includes(twin) ? twin : path;
    });
}

const holdsBmap = (source: string): boolean => source.endsWith('/bmap.c');

function objectOf(source: string, part: 'kernel' | 'user'): string {
  return `out/${part}-${source.replaceAll('/', '-')}.o`;
}

function planKernel(stage: string, sources: Sources, options: BuildOptions): Plan & { shared: string[] } {
  let units = sources;
  const defines: Record<string, string | number> = options.layout === 'classic' ? { CLASSIC_LAYOUT: 1 } : {};
  if (options.unity) {
    const isApart = (path: string): boolean => path.endsWith('.S') || (options.bmapApart === true && holdsBmap(path));
    const includes = sources.filter((path) => !isApart(path)).map((path) => posix.relative('kernel', path));
    writeFileSync(join(stage, UNITY_SOURCE), includes.map((path) => `#include "${path}"\n`).join(''));
    units = [UNITY_SOURCE, ...sources.filter(isApart)];
    if (!options.bmapApart) defines.BMAP_LINKAGE = options.optimize ? INLINED : 'static';
  }
  const settings = { ...options, defines: { ...defines, ...options.defines } };
  const objects = units.map((unit) => objectOf(unit, 'kernel'));
  return {
    compile: units.flatMap((unit, index) =>
      options.sharedObjects?.has(objects[index]) ? [] : [compileCommand(settings, stage, unit, objects[index])],
    ),
    link: [linkCommand('kernel/kernel.ld', objects, 'out/kernel')],
    shared: objects.filter((_, index) => !holdsBmap(units[index])),
  };
}

/** The library is always optimised: it has the loops that touch every byte of `big`'s files. */
function planPrograms(stage: string, sources: Sources, names: string[], options: BuildOptions): Plan {
  if (names.length === 0) return { compile: [], link: [] };
  const library = sources.filter((path) => /^kernel\/(user\/)?lib\//.test(path));
  const mainOf = (name: string): string => `kernel/user/${name}.c`;
  const object = (source: string): string => objectOf(source, 'user');
  return {
    compile: [
      ...names.map(mainOf).map((source) => compileCommand(options, stage, source, object(source))),
      ...library.map((source) => compileCommand({ ...options, optimize: 2 }, stage, source, object(source))),
    ],
    link: names.map((name) =>
      linkCommand('kernel/user/user.ld', [mainOf(name), ...library].map(object), `out/_${name}`),
    ),
  };
}

function install(stage: string, names: string[], keepSources: boolean, { folder, programsFrom }: BuildOptions): void {
  const programs = new Map<string, Buffer>();
  for (const { name, elfPath } of programsFrom?.programs ?? []) programs.set(name, readFileSync(elfPath));
  for (const name of names) programs.set(name, readFileSync(join(stage, 'out', `_${name}`)));

  for (const stale of ['bin', 'source']) rmSync(join(folder, stale), { recursive: true, force: true });
  mkdirSync(join(folder, 'bin'), { recursive: true });
  for (const [name, elf] of programs) {
    const { elfPath, diskPath } = guestProgram(folder, name);
    writeFileSync(elfPath, elf);
    writeFileSync(diskPath, stripElf(elf));
  }
  if (keepSources) cpSync(join(stage, 'kernel'), join(folder, 'source', 'kernel'), { recursive: true });
  cpSync(join(stage, 'out', 'kernel'), join(folder, 'kernel'));
}

/** Throws a `CompileError` if the source is at fault. */
export async function buildGuest(options: BuildOptions): Promise<BuiltGuest> {
  const layout = options.layout ?? 'expandable';
  const changes = changedSources(options);
  const stage = makeTemporary();
  try {
    const sources = stageSources(stage, changes);
    const toCompile = options.programsFrom ? changes.map(([path]) => path) : sources;
    const names = toCompile.flatMap((path) => PROGRAM_SOURCE.exec(path)?.[1] ?? []);
    const kernel = planKernel(stage, kernelSources(sources, layout), options);
    const user = planPrograms(stage, sources, names, options);
    mkdirSync(join(stage, 'out'));
    for (const [object, bytes] of options.sharedObjects ?? []) writeFileSync(join(stage, object), bytes);
    await runTools([...kernel.compile, ...user.compile], stage);
    for (const object of kernel.shared) options.sharedObjects?.set(object, readFileSync(join(stage, object)));
    await runTools([...kernel.link, ...user.link], stage);
    install(stage, names, changes.length > 0 || options.unity === true, options);
    return guestIn(options.folder, layout);
  } finally {
    removeTemporary(stage);
  }
}

/** Makes what `builtInGuest` finds, and the mkfs of the lessons. The user programs are the same in both layouts. */
export async function buildBuiltInGuests(): Promise<void> {
  const programsFrom = await buildGuest({ folder: builtInFolder('expandable') });
  await buildGuest({ folder: builtInFolder('classic'), layout: 'classic', programsFrom });
  const replace = { 'kernel/fs/bmap.c': readFileSync(packagePath('kernel', 'faulty', 'stale-size.c'), 'utf8') };
  await buildGuest({ folder: builtInFolder('stale-size'), replace, unity: true, programsFrom });
  writeFileSync(builtInMkfsPath(), compileProgram(MKFS_SOURCE, packagePath()));
}
