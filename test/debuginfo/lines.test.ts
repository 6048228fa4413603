import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DebugInfo, disassemble, disassembleAround } from '../../src/debuginfo/index.js';
import { decodeSource } from '../../src/debuginfo/sources.js';
import { builtInGuest } from '../../src/toolchain/guest.js';
import { compile, guestAtRest, requireGcc, scratch } from './compile.js';

/** objdump's listing: the address and text of each instruction. */
function objdump(path: string) {
  const listing = execFileSync('objdump', ['-d', '--no-show-raw-insn', path], { encoding: 'utf8' });
  return [...listing.matchAll(/^ *([0-9a-f]+):\t(.*)$/gm)].map(([, hex, text]) => ({
    address: Number(`0x${hex}`),
    text,
  }));
}

test.for([
  ['gcc -O0 -gdwarf-2', []],
  ['gcc -O0 -gdwarf-5', ['--compress-debug-sections=zlib']],
  ['clang -O0 -gdwarf-3', []],
  ['clang -O0 -gdwarf-5 -ffunction-sections', ['--gc-sections']],
])('%s %s: each instruction has the line and the inlined calls that addr2line gives it', ([build, link], context) => {
  requireGcc(context);
  const { path, info } = compile(context, 'calls.c', build, link);
  const addresses = objdump(path).map(({ address }) => address);
  const answers = execFileSync('addr2line', ['-a', '-i', '-s', '-e', path], {
    input: addresses.map((address) => address.toString(16)).join('\n'),
    encoding: 'utf8',
  }).split(/^0x.*\n/m);
  let compared = 0;
  for (const [index, address] of addresses.entries()) {
    const expected = answers[index + 1].match(/^[\w.]+:[1-9]\d*/gm) ?? [];
    const chain = info.inlineChainAt(address);
    // Padding has no line, and the instruction that leads into an inlined loop is shown as part of it.
    if (!/^[\w.]+:[1-9]/.test(answers[index + 1]) || chain.at(-1)?.entry === address) continue;
    const { file, line } = info.lineAt(address);
    const calls = chain.slice(1).map(({ callFile, callLine }) => `${callFile}:${callLine}`);
    expect([`${file}:${line}`, ...calls.reverse()], address.toString(16)).toEqual(expected);
    compared++;
  }
  expect(compared).toBeGreaterThan(300);
});

test('disassembly keeps step with objdump, and names the same targets', (context) => {
  const { path, info } = compile(context, 'calls.c', 'gcc -O0 -gdwarf-2');
  const { address, size } = info.symbols.named('run');
  const listing = objdump(path).filter((line) => line.address >= address && line.address < address + size);
  const ours = disassemble(guestAtRest(info), address, listing.length, info);
  const essence = ({ address, text }) => [address, text.slice(0, 2), /^(call|j).*(<.*>)/.exec(text)?.[2]];
  expect(ours.map(essence)).toEqual(listing.map(essence));
  expect(disassembleAround(guestAtRest(info), ours[20].address, 5, 3, info)).toEqual(ours.slice(15, 24));
  expect(ours.map(({ text }) => text).join('\n')).toMatch(/^mov {4}%eax,0x[0-9a-f]+ {2}# <sink>$/m);
  expect(disassemble(guestAtRest(info), 0x50, 3)).toEqual([]);
});

test('sources are found after their tree has moved, in preference to those at the old place', (context) => {
  const moved = join(scratch, 'moved tree');
  mkdirSync(moved);
  copyFileSync(compile(context, 'calls.c', 'clang -O0').path, join(moved, 'kernel'));
  writeFileSync(join(moved, 'calls.c'), 'the moved copy\n');
  const info = DebugInfo.open(join(moved, 'kernel'));
  expect(info.source('calls.c').lines).toEqual(['the moved copy']);
  expect(info.source('start.S').lines[0]).toContain('Gives a fixture a stack');
  expect(info.source('../package.json')).toBeUndefined();
});

test("the built-in kernel's sources are found in the package", () => {
  const info = new DebugInfo(readFileSync(builtInGuest().kernelPath), { name: 'kernel' });
  const [{ file }] = info.functionSites('bmap');
  expect(file).toBe('kernel/fs/bmap.c');
  expect(info.source(file).lines).toContain('uint bmap(struct inode *ip, uint bn)');
  expect(info.sourceFiles().filter((name) => !info.source(name))).toEqual([]);
});

test('source text is decoded, and cannot reach the terminal with an escape sequence', () => {
  expect(decodeSource(Buffer.from('a\tb\r\n\tc\xe9\r\n\x1b[2J\n', 'latin1'))).toEqual(['a\tb', '\tcé', '\\033[2J']);
  expect(decodeSource(Buffer.from('\ufeff// 木\n\nend'))).toEqual(['// 木', '', 'end']);
});
