// iappend adds bytes to the end of a file, on the host. It has to build exactly the tree that the kernel's bmap
// would, since the kernel will read it. It is the simpler of the two: there is no cache, no lock and no log.
import { BLOCK_SIZE } from '../format/block.js';
import type { Inode } from '../format/inode.js';
import { capacity, DIRECT_BLOCKS } from '../format/layout.js';
import type { LazyContent } from '../store/content.js';
import type { BlockRole, Volume } from './volume.js';

/** The caller has made sure that the content fits both the file and the disk. */
export function iappend(volume: Volume, inum: number, content: LazyContent): void {
  const inode = volume.readInode(inum);
  const bmap = volume.layout.name === 'expandable' ? mapExpandable : mapClassic;

  for (let done = 0; done < content.size; ) {
    const logicalBlock = Math.floor(inode.size / BLOCK_SIZE);
    const start = inode.size % BLOCK_SIZE;
    const length = Math.min(BLOCK_SIZE - start, content.size - done);
    const diskBlock = bmap(volume, inode, logicalBlock);

    // A whole block is only noted, and fetched when someone reads it. A part of one is copied now.
    if (length === BLOCK_SIZE) volume.store.place(diskBlock, content, done);
    else content.fill?.(volume.store.edit(diskBlock).subarray(start, start + length), done);

    inode.size += length;
    done += length;
  }
  volume.writeInode(inode);
}

function mapExpandable(volume: Volume, inode: Inode, logicalBlock: number): number {
  // A full tree grows at the top. The old root goes into slot 0 of a new one, so no data moves.
  while (logicalBlock >= capacity(inode.depth)) {
    const newRoot = volume.balloc(inode, 'table');
    volume.linkFromTable(inode, newRoot, 0, inode.addrs[0]);
    volume.raiseRoot(inode, newRoot);
  }

  // Written in base 128, the logical block has one digit for each layer: the slot to follow there.
  let diskBlock = followInode(volume, inode, 0, 'data');
  let rest = logicalBlock;
  for (let height = inode.depth; height > 0; height--) {
    const blocksPerSlot = capacity(height - 1);
    diskBlock = followTable(volume, inode, diskBlock, Math.floor(rest / blocksPerSlot), height > 1 ? 'table' : 'data');
    rest %= blocksPerSlot;
  }
  return diskBlock;
}

function mapClassic(volume: Volume, inode: Inode, logicalBlock: number): number {
  if (logicalBlock < DIRECT_BLOCKS) return followInode(volume, inode, logicalBlock, 'data');
  const table = followInode(volume, inode, DIRECT_BLOCKS, 'table');
  return followTable(volume, inode, table, logicalBlock - DIRECT_BLOCKS, 'data');
}

/** The block in one of the inode's own slots, allocated now if the slot is empty. */
function followInode(volume: Volume, inode: Inode, slot: number, role: BlockRole): number {
  if (inode.addrs[slot] === 0) volume.linkFromInode(inode, slot, volume.balloc(inode, role));
  return inode.addrs[slot];
}

/** The block in a slot of a table, allocated now if the slot is empty. */
function followTable(volume: Volume, inode: Inode, table: number, slot: number, role: BlockRole): number {
  let diskBlock = volume.readSlot(table, slot);
  if (diskBlock === 0) {
    diskBlock = volume.balloc(inode, role);
    volume.linkFromTable(inode, table, slot, diskBlock);
  }
  return diskBlock;
}
