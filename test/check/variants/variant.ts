// A variant is our own kernel with a few edits, and the mkfs that goes with it.
import { readFileSync } from 'node:fs';
import type { FindingKind } from '../../../src/check/report.js';
import { packagePath } from '../../../src/support/paths.js';
import type { BuildOptions } from '../../../src/toolchain/build-guest.js';
import type { DiskPlan } from './disk.js';

/** Replaces `from` in a file of kernel/. A string must occur exactly once, and a pattern at least once. */
export type Edit = [file: string, from: string | RegExp, to: string];

export interface Variant {
  edits: Edit[];
  disk: DiskPlan;
  build?: Pick<BuildOptions, 'layout' | 'defines' | 'unity' | 'dwarf' | 'programsFrom' | 'compiler'>;
}

export interface CorrectVariant extends Variant {
  /** What the report has to call the layout. */
  named: RegExp;
  expandable: boolean;
  /** What the `layout` stage has to remark. */
  remark?: RegExp;
}

export interface FaultyVariant extends Variant {
  /** The first finding must be of one of these kinds. */
  kinds: FindingKind[];
  /** For a fault that is only a warning, and so does not fail the check. */
  verdict?: 'passed' | 'incomplete';
  /** The kernel is not at fault, so no line of it may be named. The finding's words must match this instead. */
  says?: RegExp;
  /** What the finding has to say of the line that it names. */
  note?: RegExp;
  /** How many of the nine stages must still pass. */
  passes?: number;
}

/** Ends the line that is at fault. Where two lines merely disagree, both have it, and either may be named. */
export const BLAME = '// to blame';

/** An edit that swaps a whole file for one of this folder. */
export function swap(file: string, replacement: string): Edit {
  return [file, /^[\s\S]*$/, readFileSync(new URL(replacement, import.meta.url), 'utf8')];
}

/** An edit that marks the line on which `text` is. */
export function blame(file: string, text: string): Edit {
  return [file, text, `${text} ${BLAME}`];
}

/** The text of each file that the edits touch, by its path in the debug information. */
export function editedFiles(edits: Edit[]): Record<string, string> {
  const files: Record<string, string> = {};
  for (const [file, from, to] of edits) {
    const path = `kernel/${file}`;
    const text = files[path] ?? readFileSync(packagePath(path), 'utf8').replaceAll('\r\n', '\n');
    const fits = typeof from === 'string' ? text.split(from).length === 2 : text.search(from) >= 0;
    if (!fits) throw new Error(`an edit no longer fits ${path}: ${from}`);
    files[path] = text.replace(from, to);
  }
  return files;
}

/** As "kernel/fs/bmap.c:31". Empty where no one line is at fault. */
export function blamedLines({ edits }: Variant): string[] {
  return Object.entries(editedFiles(edits)).flatMap(([path, text]) =>
    text.split('\n').flatMap((line, index) => (line.includes(BLAME) ? [`${path}:${index + 1}`] : [])),
  );
}
