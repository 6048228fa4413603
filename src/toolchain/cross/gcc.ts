// `gcc` and `as` for i386 ELF: their command lines, translated for the bundled clang.
import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join, parse } from 'node:path';
import { type ToolCommand, zigPath } from '../tools.js';
import { rememberCompilation } from './boot-sector.js';
import { groupArguments, type ToolCall, type ToolResult } from './call.js';
import { ld } from './ld.js';
import { CLANG_I386, runtimePath } from './runtime.js';
import { remapSegmentVariables } from './segment-variables.js';

const TAKES_VALUE =
  /^-([oxIDULlTeuz]|M[FTQ]|include|imacros|isystem|iquote|idirafter|X(linker|assembler|preprocessor)|-param|T(text|data|bss))$/;
const FOR_LINKER = /^-([lLT]|Wl,|([euzNnrs]|Xlinker)$)/;
const STOPS_BEFORE_LINKING = /^-([cSE]|MM?|fsyntax-only)$/;
const SOURCE = /\.[cisS]$|^-$/;
/** Makefiles ask whether a flag is accepted, often anew for every file. All are. */
const FLAG_PROBE = /^(-[fmW]\S+ )+-E -x ?c \/dev\/null$/;
const FATAL_WARNINGS = /^-(Werror|pedantic-errors$|Wa,--fatal-warnings$)/;
const DROPPED = /^-(no-?pie|m(arch|tune)=native|Wa,--?(divide|32))$/;
const MAY_BE_GCC_ONLY = /^-([fmg]|Wa,|-param|specs)/;

/** Errors in clang and in gcc 14, where the compilers that courses use only warn. */
export const OLD_WARNINGS = ['implicit-function-declaration', 'implicit-int', 'int-conversion'];

const DEFAULTS = [
  // As in gcc before version 10, `int x;` may stand in several files.
  '-fcommon',
  // As in gcc, an empty loop is kept, and an argument that was never set does not make its call unreachable.
  ...['-fno-finite-loops', '-Xclang', '-no-enable-noundef-analysis'],
  // Address 0 is a user program's first byte.
  '-fno-delete-null-pointer-checks',
  // Programs must fit the guest's largest file, as they do with gcc.
  ...['-fno-unroll-loops', '-fno-asynchronous-unwind-tables', '-fno-addrsig'],
  ...[
    '-Qunused-arguments',
    '-Wno-unknown-warning-option',
    '-Wno-ignored-optimization-argument',
    '-Wno-gnu',
    '-Wno-deprecated-non-prototype',
  ],
];
const LENIENT = [...OLD_WARNINGS, 'incompatible-function-pointer-types', 'return-mismatch'].map(
  (warning) => `-Wno-error=${warning}`,
);

/** A function that is only `inline` has no code of its own in C99, so it would be missing once nothing is inlined. */
const UNOPTIMISED = ['-O0', '-g', '-fgnu89-inline'];

/** Whether clang takes a flag. */
const accepted = new Map<string, boolean>();

/** gcc has hundreds of flags for its own passes. Clang is asked which it lacks, once for each flag. */
function withoutGccOnly(flags: string[]): string[] {
  const unseen = flags.filter((flag) => MAY_BE_GCC_ONLY.test(flag) && !accepted.has(flag));
  if (unseen.length > 0) {
    const dryRun = [...CLANG_I386, '-###', '-fno-color-diagnostics', ...unseen, '-c', '-x', 'c', '-'];
    const errors = spawnSync(zigPath(), dryRun, { encoding: 'utf8' }).stderr?.match(/error: .*/g) ?? [];
    const refused = errors.map((error) => {
      const [first, second] = error.match(/(?<=')[^' ]+(?=')/g) ?? [];
      return error.includes('unsupported argument') ? `${second}${first}` : first;
    });
    for (const flag of unseen) accepted.set(flag, !refused.includes(flag));
  }
  return flags.filter((flag) => accepted.get(flag) !== false);
}

function translate(flag: string): string {
  // Clang's code at -O is much larger than gcc's.
  if (flag === '-O') return '-Oz';
  // The next build may be with other tools, so its dependency files must not name our headers.
  if (flag === '-MD') return '-MMD';
  return /^-gstabs/.test(flag) ? '-g' : flag;
}

export function withoutFatalWarnings(args: string[]): string[] {
  return args.filter((arg) => !FATAL_WARNINGS.test(arg));
}

export function isLinking(args: string[]): boolean {
  return !args.some((arg) => STOPS_BEFORE_LINKING.test(arg));
}

function headerFlags(args: string[], call: ToolCall): string[] {
  const sources = args.filter((arg) => SOURCE.test(arg));
  const assembles = args.includes('-c') && !args.includes('assembler') && sources.every((path) => path.endsWith('.S'));
  const includeFolders = groupArguments(args, TAKES_VALUE).flatMap(
    (group) => /^-(?:I|iquote|isystem)(.+)/s.exec(group.join(''))?.[1] ?? [],
  );
  return [
    ...(args.includes('-nostdinc') ? [] : ['-nostdinc', '-idirafter', runtimePath('include')]),
    ...(assembles && sources.length > 0 ? ['-isystem', runtimePath(), '-include', 'gas.h'] : []),
    ...remapSegmentVariables(call, sources, includeFolders),
  ];
}

export function clang(args: string[], call: ToolCall): ToolCommand {
  const flags = withoutGccOnly(
    withoutFatalWarnings(args)
      .filter((arg) => !DROPPED.test(arg))
      .map(translate),
  );
  const level = call.optimize === 'off' ? UNOPTIMISED : [];
  return [zigPath(), ...CLANG_I386, ...DEFAULTS, ...flags, ...headerFlags(args, call), ...LENIENT, ...level];
}

function compileAndLink(groups: string[][], call: ToolCall): ToolCommand[] {
  const isFlag = ([first]: string[]): boolean => /^-./.test(first);
  const isForLinker = ([first]: string[]): boolean => FOR_LINKER.test(first) || first.startsWith('-o');
  const flags = groups.filter((group) => isFlag(group) && !isForLinker(group)).flat();
  const commands: ToolCommand[] = [];
  const linkerArgs = groups.flatMap((group) => {
    const [first, ...value] = group;
    if (first.startsWith('-Wl,')) return first.split(',').slice(1);
    if (isFlag(group)) return first === '-Xlinker' ? value : isForLinker(group) ? group : [];
    if (!SOURCE.test(first)) return group;
    const object = join(call.folder, `${randomUUID()}.o`);
    commands.push(clang([...flags, '-c', first, '-o', object], call));
    return [object];
  });
  return [...commands, ...ld({ ...call, args: linkerArgs })];
}

export function gcc(call: ToolCall): ToolResult {
  const { args } = call;
  if (args.includes('-dumpspecs') || FLAG_PROBE.test(args.join(' '))) return '';
  if (args.includes('-print-libgcc-file-name')) return `${runtimePath('libgcc.a')}\n`;
  const asked = args.find((arg) => arg.startsWith('-print-file-name='));
  if (asked) return `${runtimePath(asked.split('=')[1])}\n`;
  const groups = groupArguments(args, TAKES_VALUE);
  const inputs = groups.map(([first]) => first).filter((first) => !/^-./.test(first));
  if (inputs.length > 0 && isLinking(args)) return compileAndLink(groups, call);
  const command = clang(args, call);
  if (args.includes('-c') && inputs.length === 1 && inputs[0].endsWith('.c')) {
    const output = groups.findLast(([first]) => first.startsWith('-o'));
    rememberCompilation(call, output?.join('').slice(2) ?? `${parse(inputs[0]).name}.o`, command);
  }
  return [command];
}

export function as(call: ToolCall): ToolResult {
  const groups = groupArguments(call.args, /^(-[oI]|--defsym)$/);
  const flags = groups.flatMap(([flag, value]) => {
    if (flag === '--defsym') return [`-Wa,-defsym,${value}`];
    if (/^--?g/.test(flag)) return ['-g'];
    if (/^-./.test(flag) && !/^(-[oIv]|--version)/.test(flag)) return [`-Wa,${flag}`];
    return value === undefined ? [flag] : [flag, value];
  });
  const input = groups.some(([first]) => !/^-./.test(first)) ? [] : ['-'];
  return [clang(['-c', '-x', 'assembler', '-o', 'a.out', ...flags, ...input], call)];
}
