// Reads a kernel ELF as a Multiboot loader does: segments by physical address, and a physical entry point.
// The Multiboot header itself is not read, and need not be there.
import { isBootable, SECTOR_SIZE, type SectorSource } from './devices/disk.js';
import type { SemihostingHandler } from './devices/semihosting.js';
import { RAM_SIZE } from './memory/arena.js';

/** The file is no kernel that this machine can boot. The message says why. */
export class BootError extends Error {}

export interface BootSegment {
  readonly physical: number;
  /** What follows these bytes in the segment is zero, as all RAM is at power-on. */
  readonly bytes: Uint8Array;
}

export interface BootImage {
  readonly entry: number;
  readonly segments: readonly BootSegment[];
  readonly warnings: readonly string[];
  /**
   * What is in drive 0. If that is the machine's disk, there is no drive 1. Left out, drive 0 is the disk too if that is
   * bootable, and otherwise has no sectors.
   */
  readonly drive?: SectorSource;
  /** For a program that runs without a kernel. */
  readonly semihosting?: SemihostingHandler;
}

const ELF_MAGIC = 0x464c_457f;
const HEADER_SIZE = 52;
const PROGRAM_HEADER_SIZE = 32;
const ELFCLASS32 = 1;
const ELFDATA2LSB = 1;
const ET_EXEC = 2;
const EM_386 = 3;
const PT_LOAD = 1;
const MAX_SEGMENTS = 64;
/** The firmware's tables and the screen lie below. */
const LOWEST_ADDRESS = 0x10_0000;
const OTHER_MACHINES: Record<number, string | undefined> = { 40: 'ARM', 62: 'x86-64', 183: 'ARM64', 243: 'RISC-V' };

interface ProgramHeader {
  offset: number;
  virtual: number;
  physical: number;
  fileSize: number;
  memorySize: number;
}

const hex = (value: number): string => `0x${value.toString(16)}`;

export function loadKernel(elf: Uint8Array): BootImage {
  const view = new DataView(elf.buffer, elf.byteOffset, elf.byteLength);
  checkHeader(view);
  const headers = loadableSegments(view);
  const warnings: string[] = [];
  const linkOffset = headers[0].virtual - headers[0].physical;
  for (const header of headers) {
    const intended = header.virtual - linkOffset;
    if (header.physical >= RAM_SIZE && intended >= 0 && intended < RAM_SIZE) {
      warnings.push(misplacedWarning(header.physical, intended));
      header.physical = intended;
    }
    checkAddress(header);
  }
  const segments = headers.map(({ physical, offset, fileSize }) => ({
    physical,
    bytes: elf.subarray(offset, offset + fileSize),
  }));
  return { entry: physicalEntry(view.getUint32(24, true), headers), segments, warnings };
}

/** The ELF file that a boot drive holds from its second sector on. The boot sector itself is never run. */
export function kernelOnDrive(drive: SectorSource): Uint8Array {
  if (!isBootable(drive)) throw new BootError('not a bootable disk: its first sector does not end in 0x55 0xAA');
  const read = (bytes: number): Uint8Array => {
    const count = Math.min(Math.ceil(bytes / SECTOR_SIZE), drive.sectorCount - 1, RAM_SIZE / SECTOR_SIZE);
    return Buffer.concat(Array.from({ length: count }, (_, index) => drive.read(1 + index)));
  };
  const head = read(HEADER_SIZE);
  const view = new DataView(head.buffer, head.byteOffset, head.length);
  if (head.length === 0 || view.getUint32(0, true) !== ELF_MAGIC) {
    throw new BootError('there is no ELF kernel in its second sector, and this machine cannot run a boot sector');
  }
  // Linkers put the section headers last.
  const [table, stride, count] = [view.getUint32(32, true), view.getUint16(46, true), view.getUint16(48, true)];
  return read(count > 0 ? table + stride * count : RAM_SIZE);
}

function checkHeader(view: DataView): void {
  if (view.byteLength < 4 || view.getUint32(0, true) !== ELF_MAGIC)
    throw new BootError('the kernel is not an ELF file');
  if (view.byteLength < HEADER_SIZE) throw new BootError('the kernel is cut short inside its ELF header');
  const machine = view.getUint16(18, true);
  if (machine !== EM_386 || view.getUint8(4) !== ELFCLASS32 || view.getUint8(5) !== ELFDATA2LSB) {
    const name =
      OTHER_MACHINES[machine] ?? (machine === EM_386 ? 'another word size or byte order' : `ELF machine ${machine}`);
    throw new BootError(`the kernel is built for ${name}, and this machine runs only 32-bit x86 kernels`);
  }
  if (view.getUint16(16, true) !== ET_EXEC)
    throw new BootError('the kernel is an ELF file, but not a linked executable');
}

function checkAddress({ physical, memorySize }: ProgramHeader): void {
  if (physical === 0) throw new BootError('this is linked at address 0, so it is a user program and not a kernel');
  const segment = `the kernel has a segment at physical address ${hex(physical)}`;
  if (physical < LOWEST_ADDRESS) throw new BootError(`${segment}, within the firmware's first MiB`);
  if (physical + memorySize > RAM_SIZE) throw new BootError(`${segment}, outside the ${RAM_SIZE / 2 ** 20} MiB of RAM`);
}

function loadableSegments(view: DataView): ProgramHeader[] {
  const table = view.getUint32(28, true);
  const stride = view.getUint16(42, true);
  const count = view.getUint16(44, true);
  if (count > MAX_SEGMENTS) throw new BootError(`the kernel has ${count} segments; the limit is ${MAX_SEGMENTS}`);
  const headers: ProgramHeader[] = [];
  for (let index = 0; index < count; index++) {
    const at = table + index * stride;
    if (at + PROGRAM_HEADER_SIZE > view.byteLength)
      throw new BootError('the kernel is cut short inside its program headers');
    const [type, offset, virtual, physical, fileSize, memorySize] = [0, 4, 8, 12, 16, 20].map((field) =>
      view.getUint32(at + field, true),
    );
    if (type !== PT_LOAD || memorySize === 0) continue;
    if (fileSize > memorySize)
      throw new BootError(`the kernel's segment ${index} is larger in the file than in memory`);
    if (fileSize > 0 && offset + fileSize > view.byteLength)
      throw new BootError(`the kernel is cut short inside segment ${index}`);
    headers.push({ offset, virtual, physical, fileSize, memorySize });
  }
  if (headers.length === 0) throw new BootError('the kernel has no segment to load');
  return headers;
}

function physicalEntry(entry: number, headers: readonly ProgramHeader[]): number {
  if (headers.some(({ physical, fileSize }) => entry >= physical && entry < physical + fileSize)) return entry;
  const holder = headers.find(({ virtual, fileSize }) => entry >= virtual && entry < virtual + fileSize);
  if (!holder) throw new BootError(`the kernel's entry point ${hex(entry)} lies in none of its segments`);
  return entry - holder.virtual + holder.physical;
}

function misplacedWarning(physical: number, intended: number): string {
  return (
    `the kernel asks for a segment at physical address ${hex(physical)}, where there is no RAM; it was loaded at ` +
    `${hex(intended)} instead. QEMU would loop at "Booting from Hard Disk". Newer linkers do this to an old ` +
    'kernel.ld: remove the BYTE(0) lines from its .stab and .stabstr sections.'
  );
}
