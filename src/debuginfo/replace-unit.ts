// Links an object file into a finished program, in the place of one of its compilation units. Nothing else moves: the
// new code goes to a free address, and the program's calls are pointed at it.
import { InputError } from '../support/errors.js';
import type { Unit } from './dwarf/die.js';
import { rangesOf } from './dwarf/lists.js';
import { type ElfSection, SHF_ALLOC, SHF_EXECINSTR } from './elf.js';
import { type ObjectFile, type ObjectSymbol, SYMBOL_BYTES } from './object-file.js';
import { covers } from './ranges.js';
import type { Tables } from './tables.js';

const PAGE = 4096;
const [STB_LOCAL, STT_OBJECT, STT_FUNC] = [0, 1, 2];
const [R_386_32, R_386_PC32, R_386_PLT32] = [1, 2, 4];
const [CALL, JMP] = [0xe8, 0xe9];

export interface Replacement {
  sections: ElfSection[];
  /** The next free address. */
  end: number;
}

/** Global variables stay where they are. Static ones start anew, so the result has to be run from its start. */
export function replaceUnit(program: Tables, unit: Unit, object: ObjectFile, start: number): Replacement {
  const { elf } = program;
  const sections = [...elf.sections];
  const rewrite = (name: string, bytes: Uint8Array): void => {
    const index = sections.findIndex((section) => section.name === name);
    const section = { name, address: 0, flags: 0, link: sections[index]?.link ?? 0, size: bytes.length, bytes };
    sections[index < 0 ? sections.length : index] = section;
  };
  const kept = (name: string): Uint8Array => {
    const { bytes } = elf.reader(name);
    if (name !== '.debug_info') return bytes;
    const end = unit.offset + 4 + elf.reader(name, unit.offset).u32();
    return Buffer.concat([bytes.subarray(0, unit.offset), bytes.subarray(end)]);
  };

  // Code and data get pages of their own. Debug information goes after the program's.
  let end = start;
  const bases = object.sections.map(({ name, flags, size }) => {
    if (!(flags & SHF_ALLOC)) return name.startsWith('.debug_') ? kept(name).length : 0;
    const base = end;
    end += Math.ceil(size / PAGE) * PAGE;
    return base;
  });
  const symbols = object.symbols();
  const isOwn = ({ binding, type, sectionIndex }: ObjectSymbol): boolean =>
    sectionIndex > 0 && sectionIndex < bases.length && (binding === STB_LOCAL || type === STT_FUNC);
  const addressOf = (symbol: ObjectSymbol): number => {
    const address = isOwn(symbol)
      ? bases[symbol.sectionIndex] + symbol.value
      : program.symbols.named(symbol.name)?.address;
    if (address === undefined) throw new InputError(`${program.name} has no symbol "${symbol.name}"`);
    return address;
  };

  const indices = object.sections.map((section, index) => {
    const { name, flags } = section;
    const relocated = (): Uint8Array => relocate(object, section, bases[index], (at) => addressOf(symbols[at - 1]));
    if (flags & SHF_ALLOC) sections.push({ ...section, address: bases[index], bytes: relocated() });
    else if (name.startsWith('.debug_')) rewrite(name, Buffer.concat([kept(name), relocated()]));
    return sections.length - 1;
  });

  const added = symbols.filter((symbol) => isOwn(symbol) && [STT_OBJECT, STT_FUNC].includes(symbol.type));
  const moved = new Map(
    added
      .filter(({ binding }) => binding !== STB_LOCAL)
      .map((symbol) => [program.symbols.named(symbol.name)?.address, addressOf(symbol)]),
  );
  for (const [index, section] of elf.sections.entries()) {
    if (section.flags & SHF_EXECINSTR) sections[index] = { ...section, bytes: redirectCalls(section, moved) };
  }

  const table = Buffer.from(kept('.symtab'));
  const replaced = rangesOf(unit.root);
  for (let at = 0; at < table.length; at += SYMBOL_BYTES) {
    if (covers(replaced, table.readUInt32LE(at + 4))) table.fill(0, at, at + SYMBOL_BYTES);
  }
  let names = Buffer.from(kept('.strtab'));
  const entries = added.map((symbol) => {
    const { name, size, binding, type, sectionIndex } = symbol;
    const fields = [names.length, addressOf(symbol), size, (indices[sectionIndex] << 16) | (binding << 4) | type];
    names = Buffer.concat([names, Buffer.from(`${name}\0`)]);
    return new Uint8Array(Uint32Array.from(fields).buffer);
  });
  rewrite('.symtab', Buffer.concat([table, ...entries]));
  rewrite('.strtab', names);
  return { sections, end };
}

function relocate(
  object: ObjectFile,
  { name, bytes }: ElfSection,
  base: number,
  addressOfSymbol: (index: number) => number,
): Uint8Array {
  const result = Buffer.from(bytes);
  for (const table = object.elf.reader(`.rel${name}`); !table.done; ) {
    const [offset, info] = [table.u32(), table.u32()];
    const type = info & 0xff;
    if (![R_386_32, R_386_PC32, R_386_PLT32].includes(type)) throw table.damaged(`it has relocation type ${type}`);
    const value = addressOfSymbol(info >>> 8) + result.readInt32LE(offset) - (type === R_386_32 ? 0 : base + offset);
    result.writeUInt32LE(value >>> 0, offset);
  }
  return result;
}

/** Five bytes that happen to spell a call of one of these very addresses are too unlikely to decode the code for. */
function redirectCalls({ address, bytes }: ElfSection, moved: ReadonlyMap<number | undefined, number>): Uint8Array {
  const code = Buffer.from(bytes);
  for (let at = 0; at + 5 <= code.length; at++) {
    const next = address + at + 5;
    const target = [CALL, JMP].includes(code[at]) ? moved.get((next + code.readInt32LE(at + 1)) >>> 0) : undefined;
    if (target !== undefined) code.writeInt32LE((target - next) | 0, at + 1);
  }
  return code;
}
