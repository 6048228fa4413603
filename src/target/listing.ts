// Goes through the folders of a tree, the shallowest first. Links to folders are not followed.
import { type Dirent, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { LIMITS } from './folder-writer.js';

export interface Listing {
  /** From the root, which is ''. */
  folder: string;
  depth: number;
  files: string[];
}

/** Hidden folders, and the one that macOS adds to a zip, hold no sources. It ends early in a folder that is too large. */
export function* listFolders(root: string): Generator<Listing> {
  const waiting = [{ folder: '', depth: 0 }];
  let seen = 0;
  for (const { folder, depth } of waiting) {
    const entries = entriesOf(join(root, folder)).filter(({ name }) => !name.startsWith('.') && name !== '__MACOSX');
    const files = entries.filter(
      (entry) => entry.isFile() || (entry.isSymbolicLink() && isFile(join(root, folder, entry.name))),
    );
    yield { folder, depth, files: files.map(({ name }) => name) };
    seen += entries.length;
    if (seen > LIMITS.entries) return;
    for (const entry of entries) {
      if (entry.isDirectory()) waiting.push({ folder: join(folder, entry.name), depth: depth + 1 });
    }
  }
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
