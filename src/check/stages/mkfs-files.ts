// The `mkfs` stage. It has the kernel read the files of the tree's own image, and compares them with their originals.
// With `--mkfs`, it then tests the program itself.

import { InodeType } from '../../../mkfs/index.js';
import { Struct } from '../../probes/kernel/struct.js';
import { BUFFER_BYTES, O_RDONLY } from '../guest/caller.js';
import type { Subject } from '../guest/computer.js';
import type { GuestFiles } from '../guest/files.js';
import { originalsOf } from '../image/files.js';
import { checkMkfs } from '../mkfs/mkfs-check.js';
import type { Draft, Scoreboard } from '../scoreboard.js';
import type { SourceText } from '../source-text.js';

const MAX_ENTRIES = 400;
const MAX_FILE_BYTES = 32 << 20;

export interface ReadBack {
  files: number;
  /** Those whose original lies in the tree. */
  compared: number;
  longestBlocks: number;
}

function rootNames(files: GuestFiles): string[] {
  const { caller, fs } = files;
  const { descriptor, inum } = files.open('/', O_RDONLY);
  const entry = fs.kernel.layout('struct dirent');
  const size = Math.min(caller.status(descriptor).size, MAX_ENTRIES * entry.size, BUFFER_BYTES);
  files.read({ name: '/', inum }, descriptor, { from: 0, to: size });
  const entries = Struct.split(entry, caller.received(size));
  caller.close(descriptor);
  return entries.filter((found) => found.get('inum') !== 0).map((found) => found.text('name'));
}

export function readMkfsFiles(files: GuestFiles, folder: string | undefined): ReadBack {
  const result = { files: 0, compared: 0, longestBlocks: 0 };
  for (const name of rootNames(files).filter((found) => /^[\w.+-]+$/.test(found) && !/^\.\.?$/.test(found))) {
    const { descriptor, inum } = files.open(name, O_RDONLY);
    const { type, size } = files.caller.status(descriptor);
    if (type === InodeType.file && size <= MAX_FILE_BYTES) {
      const original = originalsOf(folder, name).find(({ length }) => length === size);
      files.read(
        { name: `/${name}`, inum },
        descriptor,
        { from: 0, to: size },
        original && (({ from, to }) => original.subarray(from, to)),
      );
      result.files++;
      if (original) {
        result.compared++;
        result.longestBlocks = Math.max(result.longestBlocks, Math.ceil(size / files.fs.blockSize));
      }
    }
    files.caller.close(descriptor);
  }
  return result;
}

export const WITHOUT_FLAG = 'iappend is not tested on longer files or a larger directory: --mkfs mkfs.c does that.';

export interface MkfsTest {
  mkfs?: string;
  subject: Subject;
  kernelSource: SourceText;
  /** Whether the kernel has shown a layout that a mkfs can be held to. */
  isKernelSound: boolean;
  /** What is wrong with the tree's own image. */
  ofImage: Draft | undefined;
}

/** Returns the finding about the tree's image. Where that only says that mkfs is at fault, the program's takes its place. */
export function testMkfs(files: GuestFiles, board: Scoreboard, test: MkfsTest): Draft | undefined {
  const { mkfs: source, subject, kernelSource, ofImage } = test;
  if (source === undefined) return ofImage;
  if (!test.isKernelSound) {
    board.notChecked.push(
      `${source}: it is tested against the kernel, which has to work first, in a layout that is known here.`,
    );
    return ofImage;
  }
  board.begin('mkfs');
  const outcome = checkMkfs(files, {
    source,
    folder: subject.folder ?? '.',
    maxFile: kernelSource.constant('MAXFILE'),
  });
  if ('untested' in outcome) {
    board.skip('mkfs', outcome.untested, true);
    return ofImage;
  }
  const { detail, finding, notChecked } = outcome;
  board.finish(detail, 'mkfs');
  if (notChecked) board.notChecked.push(notChecked);
  if (finding && finding.severity !== 'warning' && ofImage?.kind === 'mkfs-disagrees') return finding;
  if (finding) board.add(finding, 'mkfs');
  return ofImage;
}
