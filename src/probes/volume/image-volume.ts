// An image on the host, with no kernel and so no cache.

import { type BlockSource, type DiskFormat, FileSystem } from '../../../mkfs/index.js';
import { readBlock } from '../../../mkfs/store/block-source.js';
import type { VolumeSnapshot } from './volume.js';

export function imageVolume(source: BlockSource, format?: DiskFormat): VolumeSnapshot {
  const image = new FileSystem(source, format);
  const { layout, superblock, inodeBytes, addrsOffset, decodeEntries } = image.format;
  return {
    superblock,
    layout,
    firstGuessed: Number.POSITIVE_INFINITY,
    observed: () => [],
    read: (block) => image.read(block),
    state: (block) =>
      Buffer.compare(image.read(block), readBlock(source, block, layout.blockSize)) === 0 ? 'on disk' : 'committed',
    address: () => undefined,
    inode(inum) {
      const inode = image.inode(inum);
      const offset = (inum % image.inodesPerBlock) * inodeBytes + addrsOffset;
      return { ...inode, firstSlot: { block: image.inodeBlock(inum), offset, index: 0, inum } };
    },
    entries: (bytes) => [...decodeEntries(bytes)],
    newBlocks: () => new Set(),
  };
}
