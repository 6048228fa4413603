// The parts of `objcopy` and `strip` that Makefiles use: raw binaries, and leaving sections out.
import { statSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { SHF_ALLOC } from '../../debuginfo/elf.js';
import { ObjectFile } from '../../debuginfo/object-file.js';
import { InputError } from '../../support/errors.js';
import type { ToolCall, ToolResult } from '../../toolchain/cross/call.js';
import { ld } from '../../toolchain/cross/ld.js';
import { parseFlags } from './flags.js';

const COMMON_FLAGS = { 'remove-section': 'R:', 'strip-unneeded': '', 'discard-all': 'x', 'only-keep-debug': '' };
const OBJCOPY_FLAGS = {
  ...COMMON_FLAGS,
  ...{ 'input-target': 'I:', 'output-target': 'O:', 'binary-architecture': 'B:' },
  ...{ 'strip-all': 'S', 'strip-debug': 'g', 'only-section': 'j:' },
};
const STRIP_FLAGS = { ...COMMON_FLAGS, 'strip-all': 's', 'strip-debug': 'g', S: 'S', d: 'd', output: 'o:' };
const ELF_HEADER_BYTES = 52;
const SECTION_HEADER_BYTES = 40;
const E_SHOFF = 32;
const SH_OFFSET = 16;
const MAX_BINARY_MIB = 256;

type Flags = Map<string, string[]>;

function matches(patterns: string[] = [], name: string): boolean {
  return patterns.some((pattern) =>
    new RegExp(`^${pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`).test(name),
  );
}

function isSelected(flags: Flags, name: string): boolean {
  const only = flags.get('only-section');
  return !matches(flags.get('remove-section'), name) && (!only || matches(only, name));
}

/** The memory image, from the lowest load address on. */
function rawBinary(file: ObjectFile, flags: Flags): Buffer {
  const parts = file.sections
    .filter((section) => section.flags & SHF_ALLOC && section.bytes.length > 0 && isSelected(flags, section.name))
    .map((section) => ({ at: file.loadAddress(section), bytes: section.bytes }));
  const start = Math.min(...parts.map(({ at }) => at));
  const size = Math.max(0, ...parts.map(({ at, bytes }) => at + bytes.length - start));
  if (size > MAX_BINARY_MIB << 20)
    throw new InputError(`the sections of ${file.name} lie more than ${MAX_BINARY_MIB} MiB apart`);
  const image = Buffer.alloc(size);
  for (const { at, bytes } of parts) image.set(bytes, at - start);
  return image;
}

/** The segments stay where they are. A section that goes leaves an empty header, so that no index changes. */
function copyOfElf(file: ObjectFile, flags: Flags): Buffer {
  const dropsSymbols = flags.has('strip-all') || flags.has('strip-unneeded');
  const dropsDebug = dropsSymbols || ['strip-debug', 'S', 'd'].some((flag) => flags.has(flag));
  const isKept = (name: string): boolean => {
    if (/^\.(symtab|strtab)$/.test(name)) return !(dropsSymbols && file.isLinked);
    return name === '.shstrtab' || (isSelected(flags, name) && !(dropsDebug && /^(\.rel)?\.(debug|stab)/.test(name)));
  };
  const loadedEnd = Math.max(ELF_HEADER_BYTES, ...file.segments().map(({ offset, fileSize }) => offset + fileSize));
  const table = Buffer.alloc(file.sections.length * SECTION_HEADER_BYTES);
  const parts: Uint8Array[] = [];
  let end = 0;
  const append = (bytes: Uint8Array): number => {
    const at = end;
    parts.push(bytes, Buffer.alloc(-bytes.length & 3));
    end += (bytes.length + 3) & ~3;
    return at;
  };
  append(file.bytes.subarray(0, loadedEnd));
  file.sections.forEach(({ name, bytes }, index) => {
    if (!isKept(name)) return;
    const at = index * SECTION_HEADER_BYTES;
    const from = file.bytes.readUInt32LE(E_SHOFF) + at;
    file.bytes.copy(table, at, from, from + SECTION_HEADER_BYTES);
    if (bytes.length > 0 && bytes.byteOffset >= loadedEnd) table.writeUInt32LE(append(bytes), at + SH_OFFSET);
  });
  const copy = Buffer.concat([...parts, table]);
  copy.writeUInt32LE(end, E_SHOFF);
  return copy;
}

function write({ cwd }: ToolCall, input: string, output: string, bytes: Buffer): void {
  writeFileSync(resolve(cwd, output), bytes, { mode: statSync(resolve(cwd, input)).mode });
}

export function objcopy(call: ToolCall): ToolResult {
  const { flags, files } = parseFlags(call.args, OBJCOPY_FLAGS);
  const [input, output = input] = files;
  if (input === undefined) throw new InputError('no input file');
  const format = flags.get('output-target')?.at(-1) ?? 'elf32-i386';
  if (format !== 'binary' && format !== 'elf32-i386') throw new InputError(`cannot write the format "${format}"`);
  if (flags.get('input-target')?.at(-1) === 'binary')
    return ld({ ...call, args: ['-r', '-o', output, '-b', 'binary', input] });
  write(call, input, output, (format === 'binary' ? rawBinary : copyOfElf)(new ObjectFile(input, call.cwd), flags));
  return '';
}

export function strip(call: ToolCall): ToolResult {
  const { flags, files } = parseFlags(call.args, STRIP_FLAGS);
  if (!['strip-debug', 'S', 'd', 'discard-all', 'only-keep-debug'].some((flag) => flags.has(flag)))
    flags.set('strip-all', []);
  for (const name of files)
    write(call, name, flags.get('output')?.[0] ?? name, copyOfElf(new ObjectFile(name, call.cwd), flags));
  return '';
}
