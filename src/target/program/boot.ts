// Makes a compiled program bootable: puts its arguments in memory, and answers its library's requests to the host.
import { type BootImage, loadKernel, type SemihostingAccess } from '../../../emulator/index.js';
import { getSlots } from '../../../mkfs/format/block.js';
import { InputError } from '../../support/errors.js';
import { printable } from '../../support/printable.js';
import type { ReadableFiles } from './folder.js';
import {
  ARGUMENTS,
  ARGUMENTS_BYTES,
  BASE,
  FILE_BYTES,
  FileState,
  HostCall,
  IN_FILE,
  IN_STORE,
  PAGE_SIZE,
  STORE,
  stringIn,
} from './memory-map.js';

export interface ProgramHost {
  files: ReadableFiles;
  /** Everything goes to the machine's console too. Stream 1 is standard output, and 2 standard error. */
  onPrint?(stream: number, bytes: Uint8Array): void;
}

const littleEndian = (words: number[]): Uint8Array => new Uint8Array(Uint32Array.from(words).buffer);

/** argc, argv with a null pointer at its end, then the strings. */
function argumentBytes(argv: string[]): Uint8Array {
  const strings = argv.map((text) => Buffer.from(`${text}\0`));
  let next = ARGUMENTS + 4 * (argv.length + 2);
  const pointers = strings.map(({ length }) => {
    next += length;
    return next - length;
  });
  if (next > ARGUMENTS + ARGUMENTS_BYTES) throw new InputError("the program's arguments take more than 1 MiB");
  return Buffer.concat([littleEndian([argv.length, ...pointers, 0]), ...strings]);
}

function serve({ files, onPrint }: ProgramHost, guest: SemihostingAccess): number {
  const [call, a, b, c] = getSlots(guest.read(STORE + IN_STORE.request - BASE, 16));
  const print = (stream: number, bytes: Uint8Array): number => {
    guest.print(bytes);
    onPrint?.(stream, bytes);
    return bytes.length;
  };
  if (call === HostCall.print) return print(a, guest.read(b - BASE, c));

  const found = files(stringIn(guest.read(a - BASE, FILE_BYTES - IN_FILE.path)));
  if ('error' in found) {
    const isQuiet = c !== 0;
    if (found.refusal && !isQuiet) print(2, Buffer.from(`inodescope: ${printable(found.refusal)}\n`));
    return found.error;
  }
  const { bytes, isFolder } = found;
  if (call === HostCall.load) guest.write(c - BASE, bytes.subarray(b, b + PAGE_SIZE));
  else
    guest.write(b - BASE, littleEndian([isFolder ? FileState.folder : FileState.readOnly, bytes.length, bytes.length]));
  return 0;
}

export function programImage(elf: Uint8Array, argv: string[], host: ProgramHost): BootImage {
  const image = loadKernel(elf);
  const segments = [...image.segments, { physical: ARGUMENTS - BASE, bytes: argumentBytes(argv) }];
  return { ...image, segments, semihosting: (guest) => serve(host, guest) };
}
