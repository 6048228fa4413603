// The learner's file: it is made once, and from then on only read.

import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../support/errors.js';
import { decodeUnicode } from '../support/files.js';
import { packagePath } from '../support/paths.js';

/** Where the learner's file stands among the kernel's sources. */
export const BMAP_SOURCE = 'kernel/fs/bmap.c';

const POLL_MILLISECONDS = 80;
const MAX_BYTES = 1 << 20;

export function fileNameOf({ solution }: { solution: string }): string {
  return basename(solution);
}

export function starterText(name: string): string {
  return readFileSync(packagePath('lessons', 'exercise', name), 'utf8');
}

/** A folder typed into the screen has not been through a shell, so `~` is still there. */
export function learnerPath(folder: string, name: string): string {
  return join(resolve(folder.replace(/^~(?=$|[\\/])/, () => homedir())), name);
}

/** Whatever has that name already is left alone. */
export function placeStarter(path: string): void {
  const text = starterText(basename(path));
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { flag: 'wx' });
  } catch (error) {
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    if (code === 'EEXIST' && syscall === 'open') return;
    const isFile = code === 'EEXIST' || code === 'ENOTDIR';
    throw new InputError(
      `cannot put ${basename(path)} into ${dirname(path)}: ${isFile ? 'that is not a folder' : message}`,
    );
  }
}

export type FileContents = { text: string } | { problem: string; isMissing: boolean };

/** Text pasted from a web page or a PDF has no-break and zero-width spaces, which look like plain ones or like none. */
function withPlainSpaces(text: string): string {
  return text.replace(/\p{Zs}/gu, ' ').replace(/[\u200b\u2060\ufeff]/g, '');
}

function read(path: string): FileContents {
  try {
    const status = statSync(path);
    if (status.isFile() && status.size <= MAX_BYTES)
      return { text: withPlainSpaces(decodeUnicode(readFileSync(path))) };
    return { problem: `${path} is not a text file of at most 1 MiB.`, isMissing: false };
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    return { problem: code === 'ENOENT' ? `${path} is gone.` : message, isMissing: code === 'ENOENT' };
  }
}

/**
 * Reports the file now and after each change, and returns the function that stops it. It reads the file again and again,
 * because change events miss saves by rename, and saves from the other side of a container or a network drive. A change
 * counts when two readings agree, so that a save is not caught half done.
 */
export function watchFile(path: string, changed: (contents: FileContents) => void): () => void {
  const first = read(path);
  let reported = JSON.stringify(first);
  let previous = reported;
  const timer = setInterval(() => {
    const contents = read(path);
    const latest = JSON.stringify(contents);
    if (latest === previous && latest !== reported) {
      reported = latest;
      changed(contents);
    }
    previous = latest;
  }, POLL_MILLISECONDS);
  changed(first);
  return () => clearInterval(timer);
}
