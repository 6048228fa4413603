// The files that a program may read: those in one folder of the host and below it, or a given set.
import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';

/** A folder's bytes are its names, each followed by a zero. `error` is a value of the library's errno. */
export type Found = { bytes: Uint8Array; isFolder?: boolean } | { error: number; refusal?: string };
export type ReadableFiles = (path: string) => Found;

/** The library's numbers, which are Linux's whatever the host. */
const ERRNO = { ENOENT: 2, EIO: 5, EACCES: 13, ENOTDIR: 20, EFBIG: 27, ENAMETOOLONG: 36 };
const MAX_BYTES = 2 ** 30;

export function givenFiles(files: ReadonlyMap<string, Uint8Array>): ReadableFiles {
  return (path) => {
    const bytes = files.get(path);
    return bytes ? { bytes } : { error: ERRNO.ENOENT };
  };
}

function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

/** A file is read whole and kept, so that a replay finds it as it was. */
export function filesUnder(folder: string): ReadableFiles {
  const root = realpathSync(folder);
  const known = new Map<string, Found>();
  let kept = 0;

  function read(path: string): Found {
    const refused = (error: number, why: string): Found => ({
      error,
      refusal: `the program may not read ${path}: ${why}`,
    });
    const outside = refused(ERRNO.EACCES, 'it can read only files in the current folder and below');
    const named = resolve(root, path);
    try {
      const real = realpathSync(named);
      if (!isWithin(root, real)) return outside;
      const status = statSync(real);
      if (status.isDirectory()) {
        const names = ['.', '..', ...readdirSync(real).sort()];
        return { bytes: Buffer.from(names.map((name) => `${name}\0`).join('')), isFolder: true };
      }
      if (!status.isFile()) return refused(ERRNO.EACCES, 'it is not a plain file');
      if (kept + status.size > MAX_BYTES) return refused(ERRNO.EFBIG, 'its input may come to 1 GiB in all');
      kept += status.size;
      return { bytes: readFileSync(real) };
    } catch (error) {
      // Outside the folder, the program is not even told whether there is such a file.
      if (!isWithin(root, named)) return outside;
      const { code } = error as NodeJS.ErrnoException;
      return { error: Object.entries(ERRNO).find(([name]) => name === code)?.[1] ?? ERRNO.EIO };
    }
  }

  return (path) => {
    const found = known.get(path) ?? read(path);
    known.set(path, found);
    return found;
  };
}
