// Builds the kernel around a learner's bmap, as a folder that the checker and the debugger open like any other tree.
//
// A kernel cannot even load /init without a bmap that handles tables. So the files that mkfs wrote stay with the
// kernel's own, and the learner's gets the files made after boot. That lets it be written one depth at a time.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildImage, ROOT_INODE, writeImage } from '../../mkfs/index.js';
import { packagePath } from '../support/paths.js';
import { buildGuest } from '../toolchain/build-guest.js';
import { builtInGuest, systemFiles } from '../toolchain/guest.js';
import { BMAP_SOURCE } from './learner-file.js';

/** A function that is half written has these, and they are no faults. */
const ALLOWED_WARNINGS = ['unused', 'unused-parameter', 'sign-compare'];

const sharedObjects = new Map<string, Buffer>();

export function kernelSource(path: string): string {
  return readFileSync(packagePath(...path.split('/')), 'utf8');
}

function scaffolding(lastGivenInode: number): Record<string, string> {
  const choice = 'IS_YOURS(ip) ? bmap(ip, bn) : given_bmap(ip, bn)';
  // Without this, the explainer finds that choosing the given bmap mends any fault, and names the choice as the cause.
  const guard = 'if (IS_YOURS(ip)) panic("given_bmap: not a file of mkfs");';
  return {
    'kernel/fs/given.c': kernelSource(BMAP_SOURCE).replace(/uint bmap\((.*)\)\s*\{/, `uint given_bmap($1)\n{ ${guard}`),
    'kernel/fs/contents.c': kernelSource('kernel/fs/contents.c').replaceAll('bmap(ip, bn)', choice),
    'kernel/fs/fs.h': `${kernelSource('kernel/fs/fs.h')}
// The exercise's bmap() has the files that are made after boot.
#define IS_YOURS(ip) ((ip)->inum > ${lastGivenInode})
uint given_bmap(struct inode *ip, uint bn);
`,
  };
}

/** Throws a `CompileError` if the text is at fault. */
export async function buildWithBmap(text: string, folder: string): Promise<void> {
  const programsFrom = builtInGuest();
  const files = systemFiles(programsFrom);
  await buildGuest({
    folder,
    programsFrom,
    unity: true,
    bmapApart: true,
    sharedObjects,
    allow: ALLOWED_WARNINGS,
    replace: { ...scaffolding(ROOT_INODE + files.length), [BMAP_SOURCE]: text },
  });
  writeImage(join(folder, 'fs.img'), buildImage({ files }));
}
