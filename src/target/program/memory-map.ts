// Where a program's C library keeps what the host reads. src/toolchain/libc/system.h is the other side.

/** A virtual address is this much above its physical one. */
export const BASE = 0x8000_0000;
export const STACK_BOTTOM = 0x8080_0000;
export const STACK_TOP = 0x8100_0000;
export const ARGUMENTS = 0x8140_0000;
export const ARGUMENTS_BYTES = 2 ** 20;
/** From here to the store, the program has nothing. */
export const HEAP_END = 0x8f00_0000;
export const STORE = 0x9000_0000;
export const PAGE_SIZE = 4096;

/** Offsets in `struct store` and `struct file`. */
export const IN_STORE = { request: 0, ending: 16, status: 20, fileCount: 24, files: 256 };
export const IN_FILE = { state: 0, size: 4, hostSize: 8, tables: 12, path: 16 };
export const FILE_BYTES = 256;
export const MAX_FILES = 255;

export const FileState = { readOnly: 0, folder: 1, written: 2 } as const;
export const HostCall = { find: 0, load: 1, print: 2 } as const;
export const Ending = { exited: 1, aborted: 2, fileTooLarge: 3, storeFull: 4, outputTooLong: 5, badFree: 6 } as const;

/** A C string, from its bytes and whatever follows them. */
export function stringIn(bytes: Uint8Array = new Uint8Array()): string {
  const end = bytes.indexOf(0);
  return Buffer.from(end < 0 ? bytes : bytes.subarray(0, end)).toString();
}
