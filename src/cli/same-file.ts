// Keeps a command from writing its result over one of its own inputs.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';

export function isSameFile(first: string, second: string): boolean {
  try {
    const [a, b] = [first, second].map((path) => statSync(path, { bigint: true }));
    return a.dev === b.dev && a.ino === b.ino;
  } catch {
    // A result need not exist yet, and any other trouble with its path is reported when it is written.
    return resolve(first) === resolve(second);
  }
}
