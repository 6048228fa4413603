// A directory is a file of 16-byte entries: an inode number, 0 where unused, and a name padded with zero bytes.
import { getU16, setU16 } from './block.js';

export const ENTRY_BYTES = 16;
export const MAX_NAME_BYTES = 14;

export interface DirectoryEntry {
  name: string;
  inum: number;
}

export function encodeEntry({ name, inum }: DirectoryEntry): Uint8Array {
  const bytes = new Uint8Array(ENTRY_BYTES);
  setU16(bytes, 0, inum);
  bytes.set(Buffer.from(name), 2);
  return bytes;
}

/** The entries in use in one block's worth of a directory. */
export function* decodeEntries(bytes: Uint8Array): Generator<DirectoryEntry> {
  for (let offset = 0; offset + ENTRY_BYTES <= bytes.length; offset += ENTRY_BYTES) {
    const inum = getU16(bytes, offset);
    if (inum !== 0) yield { inum, name: decodeName(bytes.subarray(offset + 2, offset + ENTRY_BYTES)) };
  }
}

/** A kernel stores any bytes, and may cut a character in two. Such names read as Latin-1, which keeps them distinct. */
function decodeName(field: Uint8Array): string {
  const end = field.indexOf(0);
  const bytes = Buffer.from(end < 0 ? field : field.subarray(0, end));
  const text = bytes.toString('utf8');
  return bytes.equals(Buffer.from(text)) ? text : bytes.toString('latin1');
}
