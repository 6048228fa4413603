// Mutants of our C mkfs, as labelled trees around the built-in kernel, and the oracle for those that pass the check.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildImage, FileSystem, openImage, writeImage } from '../../../mkfs/index.js';
import { packagePath } from '../../../src/support/paths.js';
import { CLANG_I386, runtimePath } from '../../../src/toolchain/cross/runtime.js';
import { builtInGuest, systemFiles } from '../../../src/toolchain/guest.js';
import { zigPath } from '../../../src/toolchain/tools.js';
import { functionsIn } from './c-tokens.js';
import { runCommand } from './command.js';
import { MUTATION_KINDS, mutate, mutationsOf } from './mutator.js';
import { shuffled } from './seeds.js';
import { type LabelledTree, labelTree } from './trees.js';

/** As `--mkfs` takes it. */
export const MKFS = 'source/kernel/mkfs/mkfs.c';
const IAPPEND = 'kernel/mkfs/iappend.c';
/** The first is our own, and the others are in iappends/. */
const VARIANTS = ['iterative', 'recursive', 'shifts'];

function textOf(variant: string): string {
  const path = variant === VARIANTS[0] ? IAPPEND : `test/bench/diagnosis/iappends/${variant}.c`;
  return readFileSync(packagePath(path), 'utf8').replaceAll('\r\n', '\n');
}

function startTree(parent: string, name: string, text: string): string {
  const [folder, guest] = [join(parent, name), builtInGuest()];
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  cpSync(guest.folder, folder, { recursive: true });
  cpSync(packagePath('kernel'), join(folder, 'source', 'kernel'), { recursive: true });
  writeFileSync(join(folder, 'source', IAPPEND), text);
  writeImage(join(folder, 'fs.img'), buildImage({ files: systemFiles(guest) }));
  return folder;
}

/** A mutant may leave something unused. Every other warning is an error, as in the course's build. */
function compiles(folder: string): boolean {
  const headers = ['-isystem', packagePath('dist', 'libc', 'include'), '-isystem', runtimePath('include')];
  const flags = ['-nostdinc', ...headers, '-Wall', '-Werror', '-Wno-unused', '-c', '-o', 'mkfs.o'];
  return spawnSync(zigPath(), [...CLANG_I386, ...flags, MKFS], { cwd: folder }).status === 0;
}

export function mkfsOriginals(parent: string): LabelledTree[] {
  return VARIANTS.map((variant) =>
    labelTree(startTree(parent, `ok-mkfs-${variant}`, textOf(variant)), 'correct', `The ${variant} iappend.`),
  );
}

/** The first of the seed's mutations that compiles. Each kind of mutation is as likely to come first. */
export function mkfsMutant(parent: string, seed: number): LabelledTree {
  const [variant] = shuffled(seed, 'iappend', VARIANTS);
  const text = textOf(variant);
  const folder = startTree(parent, `mkfs-seed-${seed}`, text);
  const all = shuffled(seed, 'mutation', functionsIn(text).flatMap(mutationsOf));
  for (const mutation of shuffled(seed, 'kind', MUTATION_KINDS).flatMap((kind) =>
    all.filter((one) => one.kind === kind),
  )) {
    const mutated = mutate(text, mutation);
    writeFileSync(join(folder, 'source', IAPPEND), mutated);
    if (!compiles(folder)) continue;
    const { kind, line, truth } = mutation;
    const [before, after] = [text, mutated].map((source) => source.split('\n')[line - 1].trim());
    const note = `${IAPPEND}:${line} (${kind}; ${variant} iappend)\n- ${before}\n+ ${after}`;
    const origin = { kind, function: 'iappend', variant, compiler: 'clang', original: `ok-mkfs-${variant}` };
    return labelTree(
      folder,
      truth.map((number) => `${IAPPEND}:${number}`),
      note,
      origin,
    );
  }
  throw new Error(`no mutation of iappend compiles for seed ${seed}`);
}

/** Without the checker: whether it makes an image that fsck passes, and that gives back files of three layers whole. */
export async function makesSoundImage(tree: string, scratch: string): Promise<boolean> {
  const folder = mkdtempSync(join(scratch, 'oracle-'));
  const sizes = [0, 1, 701, 65_536, 65_537, 8_500_001, ...Array.from({ length: 40 }, (_, index) => 100 * index + 3)];
  const texts = sizes.map((size) =>
    Array.from({ length: size / 4 + 1 }, (_, word) => `${word} `)
      .join('')
      .slice(0, size),
  );
  try {
    for (const [index, text] of texts.entries()) writeFileSync(join(folder, `${index}`), text);
    const names = texts.map((_, index) => `${index}`);
    const made = await runCommand(
      ['run', '--program', join(tree, MKFS), '--save', 'made', '--', 'fs.img', ...names],
      folder,
    );
    if (made.status !== 0 || (await runCommand(['fsck', 'made'], folder)).status !== 0) return false;
    const image = openImage(join(folder, 'made'));
    try {
      return texts.every((text, index) => Buffer.from(text).equals(new FileSystem(image).readFile(names[index])));
    } finally {
      image.close();
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
