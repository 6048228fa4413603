// Reads files and directories from an image, as the kernel would see them after recovery. Damage that would make
// the answer wrong is an ImageError; finding all of it is fsck's job.

import { ImageError } from '../error.js';
import type { DirectoryEntry } from '../format/directory.js';
import { type DiskFormat, storedFormat } from '../format/disk-format.js';
import { type Inode, InodeType, ROOT_INODE } from '../format/inode.js';
import { LAYOUTS, MAX_DEPTH } from '../format/layout.js';
import { isDataBlock, type Superblock } from '../format/superblock.js';
import type { Layout } from '../layout/layout.js';
import { type BlockPointer, closesCycle, describeSlot, followPath, type TreeSource, walkTree } from '../layout/walk.js';
import { type BlockSource, readBlock } from '../store/block-source.js';
import { count, quoted } from '../wording.js';
import { BlockSet } from './block-set.js';
import { identifyImage } from './identify.js';
import { applyLog, type LoggedDisk } from './log.js';

function ownFormat(source: BlockSource): DiskFormat {
  const identity = identifyImage(source);
  if (identity.layout === 'unknown') {
    throw new ImageError(
      `the layout is neither classic nor expandable version 1, so the image cannot be read or checked: ${identity.reason}`,
    );
  }
  return storedFormat(LAYOUTS[identity.layout], identity.superblock);
}

export class FileSystem implements TreeSource {
  readonly format: DiskFormat;
  readonly layout: Layout;
  readonly superblock: Superblock;
  readonly log: LoggedDisk;
  /** The image with its committed log applied. */
  readonly disk: BlockSource;

  /** Without a `format`, the image must have one of our own two. */
  constructor(source: BlockSource, format = ownFormat(source)) {
    this.format = format;
    this.layout = format.layout;
    this.superblock = format.superblock;
    this.log = applyLog(source, this.superblock, this.layout.blockSize);
    this.disk = this.log.disk;
  }

  read(diskBlock: number): Uint8Array {
    return readBlock(this.disk, diskBlock, this.layout.blockSize);
  }

  get inodesPerBlock(): number {
    return Math.max(1, Math.floor(this.layout.blockSize / this.format.inodeBytes));
  }

  /** The disk block in which an inode lies. */
  inodeBlock(inum: number): number {
    return this.superblock.inodestart + Math.floor(inum / this.inodesPerBlock);
  }

  inode(inum: number): Inode {
    const last = this.superblock.ninodes - 1;
    if (inum < ROOT_INODE || inum > last) throw new ImageError(`there is no inode ${inum}: the last is ${last}`);
    return this.format.decodeInode(this.read(this.inodeBlock(inum)), inum);
  }

  lookup(path: string): Inode {
    let inode = this.inode(ROOT_INODE);
    let walked = '';
    for (const name of path.split('/').filter((part) => part !== '')) {
      if (inode.type !== InodeType.directory) throw new ImageError(`${quoted(walked || '/')} is not a directory`);
      walked += `/${name}`;
      const entry = this.list(inode).find((candidate) => candidate.name === name);
      if (entry === undefined) throw new ImageError(`there is no ${quoted(walked)} in the image`);
      inode = this.inode(entry.inum);
      if (inode.type === InodeType.free) throw damaged(inode, `it is free, but ${quoted(walked)} names it`);
    }
    return inode;
  }

  /** The entries in use, "." and ".." among them, in the directory's own order. */
  list(directory: Inode): DirectoryEntry[] {
    const entries: DirectoryEntry[] = [];
    for (const chunk of this.chunks(directory)) entries.push(...this.format.decodeEntries(chunk));
    return entries;
  }

  readFile(path: string): Uint8Array {
    return new Uint8Array(Buffer.concat([...this.chunks(this.lookup(path))]));
  }

  /** A file's bytes, a block at a time. The whole tree is checked first, so a damaged file yields nothing. */
  *chunks(inode: Inode): Generator<Uint8Array> {
    const { blockSize } = this.layout;
    const expected = this.blocksExpected(inode);
    const diskBlocks = new Uint32Array(expected);
    let present = 0;
    this.walk(inode, ({ height, logicalBlock, diskBlock }) => {
      if (height === 0 && logicalBlock === present) diskBlocks[present++] = diskBlock;
    });
    if (present < expected) {
      throw damaged(inode, `its size is ${count(inode.size, 'byte')}, but it has no logical block ${present}`);
    }
    for (let logicalBlock = 0; logicalBlock < expected; logicalBlock++) {
      const block = this.read(diskBlocks[logicalBlock]);
      const rest = inode.size - logicalBlock * blockSize;
      yield rest < blockSize ? block.subarray(0, rest) : block;
    }
  }

  /** The disk block that holds a logical block, or 0 if there is none. */
  diskBlockOf(inode: Inode, logicalBlock: number): number {
    requireDepth(inode);
    return followPath(this, inode, logicalBlock).data;
  }

  countBlocks(inode: Inode): { data: number; tables: number } {
    const counts = { data: 0, tables: 0 };
    this.walk(inode, ({ height }) => {
      if (height === 0) counts.data++;
      else counts.tables++;
    });
    return counts;
  }

  /** Visits each block of a file, a table before what it holds. */
  walk(inode: Inode, visit: (pointer: BlockPointer) => void): void {
    requireDepth(inode);
    const seen = new BlockSet();
    walkTree(this, inode, (pointer) => {
      const { diskBlock } = pointer;
      if (diskBlock === 0) return false;
      let fault: string | undefined;
      if (!isDataBlock(this.superblock, diskBlock)) fault = 'which is outside the data area';
      else if (!seen.add(diskBlock)) fault = closesCycle(pointer) ? 'which closes a cycle' : 'which it uses twice';
      if (fault) throw damaged(inode, `${describeSlot(pointer)} points to block ${diskBlock}, ${fault}`);
      visit(pointer);
      return true;
    });
  }

  /** xv6's mkfs rounds the root's size up even when its last block is full, to a block that it never allocates. */
  isRoundedUpRoot(inode: Inode): boolean {
    const { inum, size } = inode;
    const { blockSize } = this.layout;
    if (this.layout === LAYOUTS.expandable || inum !== ROOT_INODE || size <= blockSize) return false;
    return size % blockSize === 0 && followPath(this, inode, size / blockSize - 1).data === 0;
  }

  /** How many data blocks the inode's size calls for. */
  blocksExpected(inode: Inode): number {
    return Math.ceil(inode.size / this.layout.blockSize) - (this.isRoundedUpRoot(inode) ? 1 : 0);
  }
}

function requireDepth(inode: Inode): void {
  if (inode.depth > MAX_DEPTH) throw damaged(inode, `its depth is ${inode.depth}, and no file needs over ${MAX_DEPTH}`);
}

function damaged(inode: Inode, fault: string): ImageError {
  return new ImageError(`inode ${inode.inum} is damaged: ${fault}`);
}
