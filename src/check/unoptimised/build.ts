// The kernel again, with its file system compiled without optimisation. There every variable, operator and line of the
// source has instructions of its own, so an experiment can change any of them, and no line has to be guessed.
// No Makefile is read or run: the debug information says which files to compile.
import { spawnSync } from 'node:child_process';
import { basename, dirname, join } from 'node:path';
import type { Unit } from '../../debuginfo/dwarf/die.js';
import { isOptimised } from '../../debuginfo/dwarf/producer.js';
import { SHF_ALLOC } from '../../debuginfo/elf.js';
import { DebugInfo } from '../../debuginfo/index.js';
import { ObjectFile } from '../../debuginfo/object-file.js';
import { replaceUnit } from '../../debuginfo/replace-unit.js';
import { InputError } from '../../support/errors.js';
import { makeTemporary, removeTemporary } from '../../support/temporary.js';
import { clang } from '../../toolchain/cross/gcc.js';
import type { Subject } from '../guest/computer.js';
import type { SourceText } from '../source-text.js';

const FILE_SYSTEM = ['bmap', 'balloc', 'readi', 'writei', 'iupdate', 'ilock'];
const FLAGS = ['-w', '-fno-pic', '-fno-builtin', '-fno-stack-protector', '-fno-omit-frame-pointer'];
const COMPILE_MS = 30_000;
/** Kernels map the PC's low memory, and keep nothing here. */
const FREE_PHYSICAL = 0x2_0000;
const MIB = 2 ** 20;

/** Undefined if the code is unoptimised already. Throws an InputError if it cannot be compiled or linked. */
export function unoptimised(subject: Subject, source: SourceText): Subject | undefined {
  let { kernel } = subject;
  const nextUnit = (): Unit | undefined =>
    FILE_SYSTEM.flatMap((name) => kernel.functions.byName.get(name) ?? [])
      .map(({ die }) => die.unit)
      .find(isOptimised);
  const loaded = (): DebugInfo['elf']['sections'] =>
    kernel.elf.sections.filter(({ flags, bytes }) => flags & SHF_ALLOC && bytes.length > 0);
  const { boot } = subject;
  const base = Math.round((loaded()[0].address - boot.segments[0].physical) / MIB) * MIB;
  let free = base + FREE_PHYSICAL;
  // A function whose source asks for optimisation stays optimised, so the rounds are counted.
  for (let unit = nextUnit(), round = 0; unit && round < FILE_SYSTEM.length; unit = nextUnit(), round++) {
    const { sections, end } = replaceUnit(kernel, unit, compile(kernel, unit, source), free);
    [kernel, free] = [new DebugInfo(sections, kernel), end];
  }
  if (kernel === subject.kernel) return undefined;
  const segments = loaded().map(({ address, bytes }) => ({ physical: address - base, bytes }));
  return { ...subject, kernel, boot: { ...boot, segments } };
}

function compile(kernel: DebugInfo, unit: Unit, source: SourceText): ObjectFile {
  const pathOf = (file: string): string[] => [source.pathOf(file) ?? []].flat();
  const files = kernel.lines.filesOf(unit);
  const [path] = files.filter((file) => basename(file) === basename(unit.root.name ?? '')).flatMap(pathOf);
  if (!path) throw new InputError(`the source of ${unit.root.name} is not in the tree`);
  // Where `kernel/fs/fs.h` has been found, it may have been included as `fs.h`, as `fs/fs.h` or by its whole name.
  const folders = files.flatMap((file) =>
    pathOf(file).flatMap((found) => file.split('/').map((_, up) => join(dirname(found), '../'.repeat(up)))),
  );
  const folder = makeTemporary();
  try {
    const includes = [...new Set(folders)].map((each) => `-I${each}`);
    const args = [...FLAGS, ...includes, '-c', path, '-o', 'unit.o'];
    const call = { name: 'gcc', args, cwd: folder, folder, hostPath: '', optimize: 'off' } as const;
    const [program, ...rest] = clang(args, call);
    const { status } = spawnSync(program, rest, { cwd: folder, stdio: 'ignore', timeout: COMPILE_MS });
    if (status !== 0) throw new InputError(`${unit.root.name} does not compile by itself`);
    return new ObjectFile('unit.o', folder);
  } finally {
    removeTemporary(folder);
  }
}
