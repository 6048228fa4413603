// The built-in kernel with a few edits, on a disk that ends a check after the second boundary.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { checkTarget } from '../../src/check/index.js';
import { openTarget } from '../../src/session/target.js';
import { buildVariant, CORRECT } from './variants/index.js';
import type { Edit } from './variants/variant.js';

/** `afterBuild` may change the tree. */
export async function checkEdited(edits: Edit[], afterBuild = (_folder: string) => {}) {
  const folder = mkdtempSync(join(tmpdir(), 'inodescope-check-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const disk = { ...CORRECT['depth-in-field'].disk, blocks: 700 };
  afterBuild(await buildVariant({ edits, disk }, folder));
  const report = checkTarget(openTarget({ target: folder }));
  const errors = report.findings.filter(({ severity }) => severity === 'error');
  const statuses = Object.fromEntries(report.stages.map(({ id, status }) => [id, status]));
  return { folder, report, errors, statuses };
}

/** Puts a line at the start of bmap. */
export function inBmap(line: string): Edit {
  return ['fs/bmap.c', '  // An empty file', `  ${line}\n  // An empty file`];
}
