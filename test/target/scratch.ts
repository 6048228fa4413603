import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { type PrepareOptions, prepareTree } from '../../src/target/index.js';

/** A folder with an awkward name for one test. All temporary folders are made in its `temporary`. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'trées $x '));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const temporary = join(folder, 'temporary');
  mkdirSync(temporary);
  const write = (name: string, data: string | Uint8Array) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), data);
    return join(folder, name);
  };
  const prepare = async (name: string, options: PrepareOptions & { signal?: AbortSignal } = {}) => {
    const prepared = await prepareTree(join(folder, name), { temporaryParent: temporary, ...options });
    onTestFinished(prepared.close);
    return prepared;
  };
  return { folder, temporary, write, prepare };
}
