// An image on the host, with no kernel and so no cache.

import { decodeEntries } from '../../../mkfs/format/directory.js';
import { BLOCK_SIZE, type BlockSource, FileSystem } from '../../../mkfs/index.js';
import { expandableShape } from '../layout/expandable.js';
import { indexedShape } from '../layout/indexed.js';
import type { Volume } from './volume.js';

export function imageVolume(source: BlockSource): Volume {
  const image = new FileSystem(source);
  const { layout, superblock, disk } = image;
  return {
    superblock,
    blockSize: BLOCK_SIZE,
    shape:
      layout.name === 'classic' ? indexedShape(BLOCK_SIZE, [layout.addrsLength - 1, 1]) : expandableShape(BLOCK_SIZE),
    firstGuessed: Number.POSITIVE_INFINITY,
    sightings: () => [],
    read: (block) => disk.read(block),
    state: (block) => (Buffer.compare(disk.read(block), source.read(block)) === 0 ? 'on disk' : 'committed'),
    address: () => undefined,
    inode(inum) {
      const inode = image.inode(inum);
      const offset = ((inum * layout.inodeBytes) % BLOCK_SIZE) + layout.addrsOffset;
      return { ...inode, firstSlot: { block: image.inodeBlock(inum), offset, index: 0, inum } };
    },
    entries: (bytes) => [...decodeEntries(bytes)],
    newBlocks: () => new Set(),
  };
}
