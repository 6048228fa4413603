// Writes a disk to the host as a sparse file. The file is made under another name and renamed into place once it is
// whole, so whatever goes wrong, the path holds either the old file or the new one.
import {
  closeSync,
  fchmodSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { ImageError, onHost } from '../error.js';
import { BLOCK_SIZE, isZeroBlock } from '../format/block.js';
import { type BlockSource, usedBlocksOf } from './block-source.js';

const BATCH_BYTES = 1024 * 1024;

export function writeImage(path: string, source: BlockSource): void {
  const what = `write ${path}`;
  onHost(what, () => {
    const old = statSync(path, { throwIfNoEntry: false });
    if (old && !old.isFile()) {
      throw new ImageError(`cannot ${what}: it is ${old.isDirectory() ? 'a folder' : 'not a file'}`);
    }
    // Replace what a symbolic link points to, not the link.
    const destination = old ? realpathSync(path) : path;
    const draft = join(dirname(destination), `inodescope-${Math.random().toString(36).slice(2)}.partial`);
    const descriptor = openSync(draft, 'wx');
    try {
      try {
        if (old) fchmodSync(descriptor, old.mode & 0o777);
        ftruncateSync(descriptor, source.sectorCount * BLOCK_SIZE);
        copyBlocks(source, descriptor);
        fsyncSync(descriptor);
      } finally {
        closeSync(descriptor);
      }
      renameSync(draft, destination);
    } finally {
      rmSync(draft, { force: true });
    }
  });
}

/** Blocks of zeros are left as holes. Neighbours go out in one write. */
function copyBlocks(source: BlockSource, descriptor: number): void {
  const batch = new Uint8Array(BATCH_BYTES);
  let position = 0;
  let length = 0;

  function flush(): void {
    for (let done = 0; done < length; ) done += writeSync(descriptor, batch, done, length - done, position + done);
    length = 0;
  }

  for (const diskBlock of usedBlocksOf(source)) {
    const block = source.read(diskBlock);
    if (isZeroBlock(block)) continue;
    if (length === BATCH_BYTES || diskBlock * BLOCK_SIZE !== position + length) {
      flush();
      position = diskBlock * BLOCK_SIZE;
    }
    batch.set(block, length);
    length += BLOCK_SIZE;
  }
  flush();
}
