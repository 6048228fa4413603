// The sections of a 32-bit x86 ELF file. Any other kind of file is refused with a message that says what it is.
import { inflateSync } from 'node:zlib';
import { InputError } from '../support/errors.js';
import { cached } from './maps.js';
import { Reader } from './reader.js';

const HEADER_SIZE = 52;
const SECTION_HEADER_SIZE = 40;
const ET_REL = 1;
const EM_386 = 3;
const SHT_NOBITS = 8;
export const SHF_WRITE = 0x1;
export const SHF_ALLOC = 0x2;
export const SHF_EXECINSTR = 0x4;
const SHF_COMPRESSED = 0x800;
const ELFCOMPRESS_ZLIB = 1;
const MAX_INFLATED_MIB = 64;

const MACHINES: Record<number, string> = { 8: 'MIPS', 40: 'ARM', 62: 'x86-64', 183: 'ARM64', 243: 'RISC-V' };

export interface ElfSection {
  name: string;
  address: number;
  size: number;
  flags: number;
  link: number;
  /** As stored in the file; empty for .bss. */
  bytes: Uint8Array;
}

export class Elf {
  readonly sections: ElfSection[];
  private readonly code: ElfSection[];
  private readonly contents = new Map<string, Uint8Array>();

  constructor(
    file: Uint8Array | ElfSection[],
    readonly name: string,
  ) {
    this.sections = Array.isArray(file) ? file : readSections(file, name);
    this.code = this.sections.filter(({ flags }) => flags & SHF_ALLOC && flags & SHF_EXECINSTR);
  }

  section(name: string): ElfSection | undefined {
    return this.sections.find((section) => section.name === name);
  }

  /** A cursor in the named section, decompressed if need be. A section that is absent is empty. */
  reader(name: string, offset = 0): Reader {
    const bytes = cached(this.contents, name, () => this.load(name));
    return new Reader(bytes, `${name} in ${this.name}`, offset);
  }

  hasCode(address: number): boolean {
    return this.code.some((section) => address >= section.address && address < section.address + section.size);
  }

  /** Up to `length` bytes of the program as it was linked: fewer where a section ends, none outside them. */
  linkedBytes(address: number, length: number): Uint8Array {
    for (const section of this.sections) {
      const offset = address - section.address;
      if (section.flags & SHF_ALLOC && offset >= 0 && offset < section.bytes.length) {
        return section.bytes.subarray(offset, offset + length);
      }
    }
    return new Uint8Array();
  }

  private load(name: string): Uint8Array {
    const section = this.section(name);
    const gnuStyle = section ? undefined : this.section(name.replace('.debug', '.zdebug'));
    const stored = (section ?? gnuStyle)?.bytes ?? new Uint8Array();
    if (!gnuStyle && !(section && section.flags & SHF_COMPRESSED)) return stored;
    const what = `${name} in ${this.name}`;
    if (!gnuStyle && new Reader(stored, what).u32() !== ELFCOMPRESS_ZLIB) {
      throw new InputError(`${what} is compressed with something other than zlib; build with -gz=zlib or -gz=none`);
    }
    try {
      // Both styles put 12 bytes before the stream.
      return new Uint8Array(inflateSync(stored.subarray(12), { maxOutputLength: MAX_INFLATED_MIB << 20 }));
    } catch {
      throw new InputError(`${what} is damaged, or larger than ${MAX_INFLATED_MIB} MiB when decompressed`);
    }
  }
}

function checkHeader(bytes: Uint8Array, name: string): void {
  if (String.fromCharCode(...bytes.subarray(0, 4)) !== '\x7fELF') throw new InputError(`${name} is not an ELF file`);
  if (bytes.length < HEADER_SIZE) throw new InputError(`${name} is truncated: it ends inside its ELF header`);
  const header = new Reader(bytes, name, 16);
  const type = header.u16();
  const machine = header.u16();
  const wanted = 'only 32-bit x86 (i386) is supported';
  if (bytes[5] !== 1) throw new InputError(`${name} is built for a big-endian processor; ${wanted}`);
  if (bytes[4] !== 1 || machine !== EM_386) {
    const processor = MACHINES[machine] ?? `ELF machine ${machine}`;
    throw new InputError(`${name} is built for ${bytes[4] === 2 ? '64-bit ' : ''}${processor}; ${wanted}`);
  }
  if (type === ET_REL) throw new InputError(`${name} is an object file that has not been linked`);
}

function readSections(file: Uint8Array, name: string): ElfSection[] {
  // A plain view, because slicing a Buffer is several times slower.
  const bytes = new Uint8Array(file.buffer, file.byteOffset, file.length);
  checkHeader(bytes, name);
  const tableOffset = new Reader(bytes, name, 32).u32();
  const counts = new Reader(bytes, name, 48);
  const count = counts.u16();
  const namesIndex = counts.u16();
  const stored = (offset: number, size: number): Uint8Array => {
    if (offset + size <= bytes.length) return bytes.subarray(offset, offset + size);
    throw new InputError(`${name} is truncated: it has ${bytes.length} bytes, and needs at least ${offset + size}`);
  };
  const table = new Reader(stored(tableOffset, count * SECTION_HEADER_SIZE), name);
  const headers = Array.from({ length: count }, () => {
    const [nameOffset, type, flags, address, offset, size, link] = Array.from({ length: 10 }, () => table.u32());
    return { nameOffset, address, size, flags, link, bytes: type === SHT_NOBITS ? stored(0, 0) : stored(offset, size) };
  });
  const names = headers[namesIndex]?.bytes ?? new Uint8Array();
  return headers.map(({ nameOffset, ...header }) => ({
    name: new Reader(names, `the table of section names in ${name}`, nameOffset).string(),
    ...header,
  }));
}
