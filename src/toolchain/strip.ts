// Cuts a linked program down to what `exec` reads, without another run of the linker.

const E_PHOFF = 28;
const E_SHOFF = 32;
const E_PHENTSIZE = 42;
const E_PHNUM = 44;
const E_SHNUM = 48;
const E_SHSTRNDX = 50;
const P_OFFSET = 4;
const P_FILESZ = 16;

/** The linker puts symbols and debug information after the last segment, so the file can simply end there. */
export function stripElf(elf: Buffer): Buffer {
  let end = 0;
  for (let index = 0; index < elf.readUInt16LE(E_PHNUM); index++) {
    const header = elf.readUInt32LE(E_PHOFF) + index * elf.readUInt16LE(E_PHENTSIZE);
    end = Math.max(end, elf.readUInt32LE(header + P_OFFSET) + elf.readUInt32LE(header + P_FILESZ));
  }
  const stripped = Buffer.from(elf.subarray(0, end));
  stripped.writeUInt32LE(0, E_SHOFF);
  stripped.writeUInt16LE(0, E_SHNUM);
  stripped.writeUInt16LE(0, E_SHSTRNDX);
  return stripped;
}
