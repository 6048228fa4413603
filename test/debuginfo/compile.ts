// Builds the C fixtures, and gives the debug-information library a view of them, at rest or on the emulator.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll } from 'vitest';
import { DebugInfo } from '../../src/debuginfo/index.js';
import { zigPath } from '../../src/toolchain/tools.js';
import { requireHost } from '../support/host.js';

export const FIXTURES = join(import.meta.dirname, 'fixtures');
export const scratch = mkdtempSync(join(tmpdir(), 'inodescope-debuginfo-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const built = new Map();
let gccWorks: boolean | undefined;

/** Whether the host has GNU's gcc for x86, and with it GNU's binutils. On a Mac, `gcc` is clang. */
export function requireGcc(context) {
  if (gccWorks === undefined) {
    const macros = spawnSync('gcc', ['-m32', '-dM', '-E', '-'], { input: '', encoding: 'utf8' }).stdout ?? '';
    gccWorks = macros.includes('__i386__') && macros.includes('__ELF__') && !macros.includes('__clang__');
  }
  requireHost(context, gccWorks, 'no gcc that makes 32-bit x86 ELF code');
}

/** `build` is a compiler and its flags, such as `gcc -O2 -gdwarf-4`. */
export function compile(context, source: string, build: string, linkFlags: string[] = []) {
  const [compiler, ...flags] = build.split(' ');
  if (compiler === 'gcc') requireGcc(context);
  const key = [source, build, ...linkFlags].join(' ');
  if (!built.has(key)) {
    const path = join(scratch, `program${built.size}`);
    const [tool, ...target] =
      compiler === 'gcc' ? ['gcc', '-m32', '-fno-pie'] : [zigPath(), 'clang', '-target', 'i386-unknown-none-elf'];
    const common = ['-march=i686', '-ffreestanding', '-fno-stack-protector', '-fcf-protection=none', '-w', '-g'];
    const objects = [source, 'start.S'].map((file, index) => {
      const object = `${path}-${index}.o`;
      execFileSync(tool, [...target, ...common, ...flags, '-c', file, '-o', object], { cwd: FIXTURES });
      return object;
    });
    const script = resolve(FIXTURES, 'link.ld');
    execFileSync(zigPath(), [
      'ld.lld',
      '-m',
      'elf_i386',
      '--nmagic',
      '-T',
      script,
      ...linkFlags,
      '-o',
      path,
      ...objects,
    ]);
    built.set(key, path);
  }
  const path: string = built.get(key);
  return { path, info: DebugInfo.open(path) };
}

/** The program as it is before it runs, with memory that can be written and the given registers. */
export function guestAtRest(info: DebugInfo, registers: Record<string, number> = {}) {
  const base = 0x100000;
  const memory = Buffer.alloc(0x10000);
  for (const { address, bytes } of info.elf.sections) if (address >= base) memory.set(bytes, address - base);
  const holds = (address, length) => address >= base && address + length <= base + memory.length;
  return {
    read: (address, length) =>
      holds(address, length) ? Uint8Array.from(memory.subarray(address - base, address - base + length)) : undefined,
    read32: (address) => (holds(address, 4) ? memory.readUInt32LE(address - base) : undefined),
    register: (name) => (Object.hasOwn(registers, name) ? registers[name] : undefined),
    write(change) {
      if ('bytes' in change) memory.set(change.bytes, change.address - base);
      else registers[change.register] = change.value;
    },
  };
}

/** gdb's answer to each command, on a program that is not running. */
export function askGdb(path: string, commands: string[]): string[] {
  const args = commands.flatMap((command) => ['-ex', command, '-ex', 'echo <end>']);
  const output = execFileSync('gdb', ['-nx', '-batch', path, ...args], { encoding: 'utf8', stdio: 'pipe' });
  return output
    .split('<end>')
    .slice(0, -1)
    .map((answer) => answer.trimEnd().replace(/^(\$\d+|type) = /, ''));
}
