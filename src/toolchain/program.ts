// Compiles one C file into a program for the emulated PC, with the C library in src/toolchain/libc/.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '../support/errors.js';
import { packagePath } from '../support/paths.js';
import { makeTemporary, removeTemporary } from '../support/temporary.js';
import { CLANG_I386, runtimePath } from './cross/runtime.js';
import { CompileError, runTools, type ToolCommand, zigPath } from './tools.js';

const COMMON_FLAGS = [
  ...['-std=gnu17', '-nostdinc', '-fno-builtin', '-fno-pic', '-fno-stack-protector', '-fno-strict-aliasing'],
  ...['-fno-omit-frame-pointer', '-fno-asynchronous-unwind-tables'],
];
/** clang refuses these, and the gcc that a course's Makefile was written for only warns. */
const ONLY_WARNINGS = ['implicit-function-declaration', 'implicit-int', 'int-conversion', 'incompatible-pointer-types']
  .concat('incompatible-function-pointer-types', 'return-mismatch')
  .map((warning) => `-Wno-error=${warning}`);
const MAX_SECONDS = 60;
const MAX_MISSING_HEADERS = 20;
const MISSING_HEADER = /fatal error: '(\w[\w/-]*\.h)' file not found\n.*<\1>/;

function libraryPath(...parts: string[]): string {
  return packagePath('dist', 'libc', ...parts);
}

function includeFlags(): string[] {
  return ['-isystem', libraryPath('include'), '-isystem', runtimePath('include')];
}

/** It gets no debug information, so that `step` passes over its functions. */
export async function buildLibrary(): Promise<void> {
  rmSync(libraryPath(), { recursive: true, force: true });
  cpSync(packagePath('src', 'toolchain', 'libc'), libraryPath(), { recursive: true });
  const sources = readdirSync(libraryPath()).filter((name) => /\.[cS]$/.test(name));
  const flags = [...COMMON_FLAGS, ...includeFlags(), '-O2', '-fno-optimize-sibling-calls', '-Wall', '-Werror'];
  const allowed = ['-Wno-missing-braces', '-Wno-unused-command-line-argument'];
  const compile = (source: string): ToolCommand => [zigPath(), ...CLANG_I386, ...flags, ...allowed, '-c', source];
  await runTools(sources.map(compile), libraryPath());
  const objects = sources.map((source) => source.replace(/.$/, 'o'));
  await runTools([[zigPath(), 'ar', 'rcs', 'libc.a', ...objects]], libraryPath());
}

/** Returns the tool's report if it fails. */
function failureOf(args: string[], cwd: string): string | undefined {
  const { status, stderr, error } = spawnSync(zigPath(), args, { cwd, encoding: 'utf8', timeout: MAX_SECONDS * 1000 });
  if (error) throw new InputError(`the compiler did not finish: ${error.message}`);
  return status === 0 ? undefined : stderr.trim();
}

/** A header that the library lacks is taken to be empty, so that the message can name the function that is missed. */
function compile(source: string, cwd: string, stage: string): void {
  const missing: string[] = [];
  const args = [
    ...[...CLANG_I386, ...COMMON_FLAGS, ...ONLY_WARNINGS, '-w', '-O0', '-g', '-fdebug-compilation-dir=.'],
    ...[...includeFlags(), '-idirafter', dirname(source), '-idirafter', join(stage, 'include')],
    ...['-x', 'c', '-c', source.replace(/^[-@]/, './$&'), '-o', join(stage, 'program.o')],
  ];
  for (let report = failureOf(args, cwd); report !== undefined; report = failureOf(args, cwd)) {
    const header = MISSING_HEADER.exec(report)?.[1];
    if (!header || missing.length === MAX_MISSING_HEADERS) {
      const lacking = missing.map((name) => `<${name}>`).join(', ');
      throw new CompileError(lacking ? `${report}\ninodescope's C library has no ${lacking}.` : report);
    }
    missing.push(header);
    mkdirSync(dirname(join(stage, 'include', header)), { recursive: true });
    writeFileSync(join(stage, 'include', header), '');
  }
}

function link(source: string, stage: string): void {
  const report = failureOf(
    [
      ...['ld.lld', '-m', 'elf_i386', '--nmagic', '--threads=1', '--allow-multiple-definition'],
      ...[
        '-T',
        libraryPath('program.ld'),
        '-o',
        'program',
        'program.o',
        libraryPath('libc.a'),
        runtimePath('libgcc.a'),
      ],
    ],
    stage,
  );
  if (report === undefined) return;
  const names = [...report.matchAll(/undefined symbol: (\S+)/g)].map(([, name]) => name);
  if (names.includes('main')) throw new CompileError(`${source} has no function main`);
  if (names.length === 0) throw new CompileError(`${source}: ${report.replaceAll('ld.lld: error: ', '')}`);
  throw new CompileError(`${source} uses ${names.join(', ')}, which neither it nor inodescope's C library defines`);
}

/** Returns the ELF file, at -O0. Its debug information names each file as seen from `cwd`. */
export function compileProgram(source: string, cwd: string): Uint8Array {
  const status = statSync(resolve(cwd, source), { throwIfNoEntry: false });
  if (!status?.isFile()) throw new InputError(`${source}: ${status ? 'this is not a C file' : 'no such file'}`);
  if (!/\.c$/i.test(source)) throw new InputError(`${source}: give the program's source, a file that ends in .c`);
  const stage = makeTemporary();
  try {
    compile(source, cwd, stage);
    link(source, stage);
    return readFileSync(join(stage, 'program'));
  } finally {
    removeTemporary(stage);
  }
}
