// Builds the variants and their mutants as labelled trees, at -O2. The mutated files are compiled as one unit with a
// static `bmap`, as xv6's fs.c is. The rest of the kernel is compiled once, and only linked again.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { buildImage, writeImage } from '../../../mkfs/index.js';
import { packagePath } from '../../../src/support/paths.js';
import { type CompileOptions, compileCommand, linkCommand } from '../../../src/toolchain/flags.js';
import { builtInGuest, systemFiles } from '../../../src/toolchain/guest.js';
import { stripElf } from '../../../src/toolchain/strip.js';
import { CompileError, runTools } from '../../../src/toolchain/tools.js';
import { mutate } from './mutator.js';
import { MUTATED_FILES, planFor, shuffled, sourcesOf, VARIANTS, type Variant } from './seeds.js';
import { type LabelledTree, labelTree } from './trees.js';

export type Compiler = 'gcc' | 'clang';

const UNIT = 'kernel/fs.c';
/** A mutant may leave something unused. Every other warning is an error, as in the course's build. */
const ALLOWED_WARNINGS = ['unused', 'unused-parameter', 'unused-but-set-parameter', 'sign-compare', 'type-limits'];
/** A file of two layers for the image. It also lies beside the kernel, as the files of an xv6 image do. */
const NUMBERS = { name: 'numbers', content: Buffer.from(Array.from({ length: 14000 }, (_, n) => `${n}\n`).join('')) };

export function gccWorks(scratch: string): boolean {
  const [gcc, ...args] = compileCommand({ compiler: 'gcc' }, packagePath(), MUTATED_FILES[0], join(scratch, 'probe.o'));
  return spawnSync(gcc, args, { cwd: packagePath() }).status === 0;
}

const originalName = (variant: Variant, compiler: Compiler) => `ok-${variant.name}-${compiler}`;
const machineCode = (folder: string) => stripElf(readFileSync(join(folder, 'kernel')));

export class MutantBuilder {
  /** Mutations that were tried and set aside. */
  readonly setAside = { notCompiled: 0, sameCode: 0 };
  private readonly sharedObjects = new Map<string, string[]>();
  private readonly disk = buildImage({ files: [...systemFiles(builtInGuest()), NUMBERS] });

  constructor(
    private readonly parent: string,
    private readonly scratch: string,
    private readonly compilers: Compiler[],
  ) {}

  /** The unmutated variants. They have to be built before any mutant. */
  async buildOriginals(): Promise<LabelledTree[]> {
    const trees: LabelledTree[] = [];
    for (const variant of VARIANTS) {
      for (const compiler of this.compilers) {
        const folder = this.startTree(originalName(variant, compiler), variant);
        await this.buildKernel(folder, variant, compiler);
        trees.push(labelTree(folder, 'correct', `The ${variant.name} bmap, built by ${compiler}.`));
      }
    }
    return trees;
  }

  /** The first of the seed's mutations that compiles, and to other machine code. */
  async buildMutant(seed: number): Promise<LabelledTree> {
    const { variant, part, mutations } = planFor(seed);
    const [compiler] = shuffled(seed, 'compiler', this.compilers);
    const original = originalName(variant, compiler);
    const folder = this.startTree(`seed-${seed}`, variant);
    const path = join(folder, 'source', part.file);
    const source = readFileSync(path, 'utf8');
    for (const mutation of mutations) {
      const mutated = mutate(source, mutation);
      writeFileSync(path, mutated);
      try {
        await this.buildKernel(folder, variant, compiler);
      } catch (error) {
        if (!(error instanceof CompileError)) throw error;
        this.setAside.notCompiled++;
        continue;
      }
      if (machineCode(folder).equals(machineCode(join(this.parent, original)))) {
        this.setAside.sameCode++;
        continue;
      }
      const { kind, line } = mutation;
      const [before, after] = [source, mutated].map((text) => text.split('\n')[line - 1].trim());
      const note = `${part.file}:${line} (${kind}; ${variant.name} bmap; ${compiler})\n- ${before}\n+ ${after}`;
      const truth = mutation.truth.map((number) => `${part.file}:${number}`);
      return labelTree(folder, truth, note, { kind, function: part.name, variant: variant.name, compiler, original });
    }
    throw new Error(`no mutation of ${part.name} compiles for seed ${seed}`);
  }

  /** Everything but the kernel's binary. */
  private startTree(name: string, variant: Variant): string {
    const folder = join(this.parent, name);
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    cpSync(packagePath('kernel'), join(folder, 'source', 'kernel'), { recursive: true });
    const unit = MUTATED_FILES.map((file) => `#include "${posix.relative('kernel', file)}"\n`).join('');
    for (const [path, text] of Object.entries({ ...sourcesOf(variant), [UNIT]: unit })) {
      writeFileSync(join(folder, 'source', path), text);
    }
    for (const program of builtInGuest().programs) {
      cpSync(program.elfPath, join(folder, `_${program.name}`));
      cpSync(program.diskPath, join(folder, 'bin', program.name));
    }
    writeFileSync(join(folder, NUMBERS.name), NUMBERS.content);
    writeImage(join(folder, 'fs.img'), this.disk);
    return folder;
  }

  private async buildKernel(folder: string, variant: Variant, compiler: Compiler): Promise<void> {
    const root = join(folder, 'source');
    const options: CompileOptions = { compiler, optimize: 2, allow: ALLOWED_WARNINGS };
    const key = `${compiler} ${variant.depthField}`;
    if (!this.sharedObjects.has(key)) this.sharedObjects.set(key, await this.compileShared(root, options));

    const object = join(mkdtempSync(join(this.scratch, 'unit-')), 'fs.o');
    const defines = { BMAP_LINKAGE: variant.inlined ? 'static inline __attribute__((always_inline))' : 'static' };
    await runTools([compileCommand({ ...options, defines }, root, UNIT, object)], root);
    await runTools([linkCommand('kernel/kernel.ld', [...this.sharedObjects.get(key), object], '../kernel')], root);
  }

  private async compileShared(root: string, options: CompileOptions): Promise<string[]> {
    const sources = readdirSync(join(root, 'kernel'), { recursive: true, encoding: 'utf8' })
      .map((path) => `kernel/${path.replaceAll(sep, '/')}`)
      .filter((path) => /\.[cS]$/.test(path) && !/^kernel\/(user|faulty|mkfs|fs\/classic)\//.test(path))
      .filter((path) => path !== UNIT && !MUTATED_FILES.includes(path))
      .sort();
    const folder = mkdtempSync(join(this.scratch, 'objects-'));
    const objects = sources.map((_, index) => join(folder, `${index}.o`));
    await runTools(
      sources.map((source, index) => compileCommand(options, root, source, objects[index])),
      root,
    );
    return objects;
  }
}
