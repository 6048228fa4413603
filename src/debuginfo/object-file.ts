// An i386 program or object file, with its segments and raw symbols, as a linker or binutils needs it.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Elf, type ElfSection, SHF_ALLOC } from './elf.js';

const E_TYPE = 16;
const ET_EXEC = 2;
const PT_LOAD = 1;
export const SYMBOL_BYTES = 16;

export interface ObjectSymbol {
  name: string;
  value: number;
  size: number;
  /** An STB_ number. */
  binding: number;
  /** An STT_ number. */
  type: number;
  sectionIndex: number;
}

export class ObjectFile {
  readonly bytes: Buffer;
  /** A copy that claims to be linked: the debugger's readers take nothing else. */
  readonly asLinked: Uint8Array;
  readonly sections: ElfSection[];
  readonly elf: Elf;

  constructor(
    readonly name: string,
    cwd: string,
  ) {
    this.bytes = readFileSync(resolve(cwd, name));
    this.asLinked = new Uint8Array(this.bytes);
    this.asLinked[E_TYPE] = ET_EXEC;
    this.elf = new Elf(this.asLinked, name);
    this.sections = this.elf.sections;
  }

  get isLinked(): boolean {
    return this.bytes[E_TYPE] === ET_EXEC;
  }

  segments(): { offset: number; address: number; loadAddress: number; fileSize: number; memorySize: number }[] {
    const { bytes } = this;
    return Array.from({ length: bytes.readUInt16LE(44) }, (_, index) => {
      const at = bytes.readUInt32LE(28) + index * bytes.readUInt16LE(42);
      return [0, 4, 8, 12, 16, 20].map((field) => bytes.readUInt32LE(at + field));
    })
      .filter(([type]) => type === PT_LOAD)
      .map(([, offset, address, loadAddress, fileSize, memorySize]) => ({
        offset,
        address,
        loadAddress,
        fileSize,
        memorySize,
      }));
  }

  /** binutils' LMA. */
  loadAddress({ address, flags }: ElfSection): number {
    const segment = this.segments().find((each) => address >= each.address && address < each.address + each.memorySize);
    return segment && flags & SHF_ALLOC ? address - segment.address + segment.loadAddress : address;
  }

  symbols(): ObjectSymbol[] {
    const count = (this.elf.section('.symtab')?.size ?? 0) / SYMBOL_BYTES;
    return Array.from({ length: Math.max(0, count - 1) }, (_, index) => {
      const entry = this.elf.reader('.symtab', (index + 1) * SYMBOL_BYTES);
      const [nameAt, value, size, info, sectionIndex] = [
        entry.u32(),
        entry.u32(),
        entry.u32(),
        entry.u16(),
        entry.u16(),
      ];
      const name = this.elf.reader('.strtab', nameAt).string() || (this.sections[sectionIndex]?.name ?? '');
      return { name, value, size, binding: (info >> 4) & 15, type: info & 15, sectionIndex };
    });
  }
}
