// An image is written under another name, beside its destination, until it is whole. That name says which process
// is writing it, so that what a killed one left can be told from work in progress, also in a shared folder.
import { existsSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';

const PREFIX = `inodescope-${hostname().replace(/[^\w.]/g, '_')}-`;
const SUFFIX = '.partial';

/** What a symbolic link points to is replaced, not the link. */
export function destinationOf(path: string): string {
  return existsSync(path) ? realpathSync(path) : path;
}

export function draftOf(path: string): string {
  return join(dirname(destinationOf(path)), `${PREFIX}${process.pid}${SUFFIX}`);
}

/** Removes the drafts beside `path` that are this process's, or that of one which has ended. */
export function removeDrafts(path: string): void {
  try {
    const folder = dirname(destinationOf(path));
    for (const name of readdirSync(folder)) {
      const pid = name.startsWith(PREFIX) && name.endsWith(SUFFIX) && Number(name.slice(PREFIX.length, -SUFFIX.length));
      if (pid && (pid === process.pid || hasEnded(pid))) rmSync(join(folder, name), { force: true });
    }
  } catch {
    // Whatever is wrong with the folder is reported when the image is written, if it matters.
  }
}

function hasEnded(pid: number): boolean {
  try {
    // Signal 0 only asks whether the process is there.
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
