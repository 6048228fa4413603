// The parts of `objdump`, `nm` and `size` that Makefiles use, in binutils' own formats.
import type { ElfSection } from '../../debuginfo/elf.js';
import { SHF_ALLOC, SHF_EXECINSTR, SHF_WRITE } from '../../debuginfo/elf.js';
import { DebugInfo, disassemble, NO_GUEST } from '../../debuginfo/index.js';
import { ObjectFile, type ObjectSymbol } from '../../debuginfo/object-file.js';
import { InputError, tryOrUndefined } from '../../support/errors.js';
import type { ToolCall } from '../../toolchain/cross/call.js';
import { parseFlags } from './flags.js';

const OBJDUMP_FLAGS = {
  ...{ info: 'i', syms: 't', 'section-headers': 'h', section: 'j:', wide: 'w', 'no-show-raw-insn': '' },
  ...{ disassemble: 'd', 'disassemble-all': 'D', source: 'S', 'line-numbers': 'l', 'disassembler-options': 'M:' },
};
const NM_FLAGS = { 'numeric-sort': 'n', 'extern-only': 'g', 'undefined-only': 'u' };
const SPECIAL_SECTIONS: Record<number, string> = { 0: '*UND*', 65521: '*ABS*', 65522: '*COM*' };
const [STB_LOCAL, STB_WEAK] = [0, 2];
const STT_SECTION = 3;
const BYTE_TEXTS = Array.from({ length: 256 }, (_, byte) => `${byte.toString(16).padStart(2, '0')} `);

function hex(value: number): string {
  return value.toString(16).padStart(8, '0');
}

function symbolRow(file: ObjectFile, { name, value, size, binding, type, sectionIndex }: ObjectSymbol): string {
  const scope = sectionIndex === 0 && binding !== STB_WEAK ? '  ' : (['l ', 'g ', ' w'][binding] ?? '  ');
  const kind = ['  ', ' O', ' F', 'd ', 'df'][type] ?? '  ';
  const section = SPECIAL_SECTIONS[sectionIndex] ?? file.sections[sectionIndex]?.name;
  return `${hex(value)} ${scope}   ${kind} ${section}\t${hex(size)} ${name}`;
}

function sectionRows(file: ObjectFile): string[] {
  const rows = file.sections
    .filter(({ name }) => !/^(\.(symtab|strtab|shstrtab|rel\..*))?$/.test(name))
    .map((section, index) => {
      const numbers = [section.size, section.address, file.loadAddress(section), section.bytes.byteOffset];
      return `${String(index).padStart(3)} ${section.name.padEnd(13)} ${numbers.map(hex).join('  ')}`;
    });
  return ['Sections:', 'Idx Name          Size      VMA       LMA       File off', ...rows];
}

/** With `info`, each source line stands before its first instruction. */
function listing(file: ObjectFile, section: ElfSection, info: DebugInfo | undefined, withSource: boolean): string[] {
  const { address: start, bytes } = section;
  const index = file.sections.indexOf(section);
  const symbols = file.symbols().filter(({ sectionIndex, type }) => sectionIndex === index && type < STT_SECTION);
  const labels = new Map(symbols.map(({ value, name }) => [value, name]));
  const guest = { ...NO_GUEST, read: (at: number, length: number) => bytes.subarray(at - start, at - start + length) };
  const rows = [`Disassembly of section ${section.name}:`];
  let shown: string | undefined;
  for (let at = start; at < start + bytes.length; ) {
    const [instruction] = disassemble(guest, at, 1, info);
    // Data among the code may decode as an instruction that runs over the next symbol.
    const length = instruction.bytes.findIndex((_, offset) => offset > 0 && labels.has(at + offset));
    if (length > 0) Object.assign(instruction, { length, bytes: instruction.bytes.subarray(0, length), text: '(bad)' });
    if (labels.has(at)) rows.push('', `${hex(at)} <${labels.get(at)}>:`);
    const place = withSource ? info?.lineAt(at) : undefined;
    const text = place && info?.source(place.file)?.lines[place.line - 1];
    if (text !== undefined && text !== shown) rows.push(text);
    shown = text ?? shown;
    let raw = '';
    for (const byte of instruction.bytes) raw += BYTE_TEXTS[byte];
    rows.push(`${at.toString(16).padStart(8)}:\t${raw.padEnd(21)}\t${instruction.text}`);
    at += instruction.length;
  }
  return [...rows, ''];
}

export function objdump({ args, cwd }: ToolCall): string {
  const { flags, files } = parseFlags(args, OBJDUMP_FLAGS);
  if (flags.has('info')) return 'elf32-i386\n (header little endian, data little endian)\n  i386\nbinary\n';
  if (files.length === 0) throw new InputError('no input file');
  const dump = (file: ObjectFile): string[] => {
    const rows = [['', `${file.name}:     file format elf32-i386`, '']];
    if (flags.has('section-headers')) rows.push(sectionRows(file));
    if (flags.has('syms')) rows.push(['SYMBOL TABLE:', ...file.symbols().map((symbol) => symbolRow(file, symbol)), '']);
    if (!['disassemble', 'disassemble-all', 'source'].some((flag) => flags.has(flag))) return rows.flat();
    const open = (): DebugInfo => new DebugInfo(file.asLinked, { name: file.name, sourceRoots: [cwd] });
    const info = file.isLinked ? tryOrUndefined(open) : undefined;
    const wanted = flags.has('disassemble-all') ? SHF_ALLOC : SHF_EXECINSTR;
    for (const section of file.sections) {
      if (section.bytes.length > 0 && (flags.get('section')?.includes(section.name) ?? section.flags & wanted))
        rows.push(listing(file, section, info, flags.has('source')));
    }
    return rows.flat();
  };
  return `${files.flatMap((name) => dump(new ObjectFile(name, cwd))).join('\n')}\n`;
}

function letterOf({ flags, bytes }: ElfSection): 'T' | 'R' | 'D' | 'B' {
  if (flags & SHF_EXECINSTR) return 'T';
  if (!(flags & SHF_WRITE)) return 'R';
  return bytes.length > 0 ? 'D' : 'B';
}

export function nm({ args, cwd }: ToolCall): string {
  const { flags, files } = parseFlags(args, NM_FLAGS);
  const rows = (file: ObjectFile): string[] =>
    file
      .symbols()
      .filter(({ type, binding }) => type < STT_SECTION && !(flags.has('extern-only') && binding === STB_LOCAL))
      .filter(({ sectionIndex }) => sectionIndex === 0 || !flags.has('undefined-only'))
      .sort((a, b) => (flags.has('numeric-sort') && a.value - b.value) || (a.name < b.name ? -1 : 1))
      .map(({ name, value, binding, sectionIndex }) => {
        if (sectionIndex === 0) return `         U ${name}\n`;
        const letter = SPECIAL_SECTIONS[sectionIndex]?.[1] ?? letterOf(file.sections[sectionIndex]);
        return `${hex(value)} ${[letter.toLowerCase(), letter, 'W'][binding]} ${name}\n`;
      });
  return files.flatMap((name) => rows(new ObjectFile(name, cwd))).join('');
}

export function size({ args, cwd }: ToolCall): string {
  const rows = parseFlags(args, {}).files.map((name) => {
    const loaded = new ObjectFile(name, cwd).sections.filter(({ flags }) => flags & SHF_ALLOC);
    const [text, data, bss, all] = ['TR', 'D', 'B', 'TRDB'].map((letters) =>
      loaded.reduce((sum, section) => sum + (letters.includes(letterOf(section)) ? section.size : 0), 0),
    );
    return [text, data, bss, all, all.toString(16), name];
  });
  return [['text', 'data', 'bss', 'dec', 'hex', 'filename'], ...rows]
    .map((row) => `${row.map((cell, column) => String(cell).padStart(column < 5 ? 7 : 0)).join('\t')}\n`)
    .join('');
}
