// Checks every rule of the format, on the disk as it will be once a committed log is replayed. It repairs nothing.
import type { DiskFormat } from '../format/disk-format.js';
import { type Inode, InodeType, inodesInUse, ROOT_INODE } from '../format/inode.js';
import { FileSystem } from '../read/file-system.js';
import type { BlockSource } from '../store/block-source.js';
import { count } from '../wording.js';
import { checkBitmap } from './bitmap.js';
import { DirectoryCheck } from './directories.js';
import { checkInodeFields } from './inodes.js';
import { FindingList, type FsckFinding, type FsckReport } from './report.js';
import { findOwners, TreeCheck } from './trees.js';

/** Throws an ImageError for an image that cannot be checked at all. */
export function fsck(source: BlockSource, format?: DiskFormat): FsckReport {
  const fs = new FileSystem(source, format);
  const findings = new FindingList();
  const inodes = new Map(Array.from(inodesInUse(fs), (inode) => [inode.inum, inode]));
  const trees = new TreeCheck(fs, findings);
  const directories = new DirectoryCheck(fs, inodes, findings);

  checkLog(fs, findings);
  for (const inode of inodes.values()) {
    checkInodeFields(fs, inode, findings);
    trees.check(inode, (pointer) => directories.addBlock(inode, pointer));
  }
  directories.check();
  const unmarked = checkBitmap(fs, trees.reached, findings);
  nameOwners(fs, inodes, [...trees.sharedBlocks, ...unmarked]);
  if (fs.isRoundedUpRoot(fs.inode(ROOT_INODE))) {
    const message = "the root's size reaches one block past its last, as xv6's mkfs leaves a root that is exactly full";
    findings.note('rounded-root', ROOT_INODE, fs.inodeBlock(ROOT_INODE), message);
  }

  const ofType = (type: number): number => [...inodes.values()].filter((inode) => inode.type === type).length;
  const { dataBlocks, tableBlocks } = trees;
  return {
    layout: format ? fs.layout.description : fs.layout.name,
    clean: findings.listed.length === 0,
    findings: findings.listed,
    omitted: findings.omitted,
    notes: findings.notes,
    usage: {
      files: ofType(InodeType.file),
      directories: ofType(InodeType.directory),
      devices: ofType(InodeType.device),
      dataBlocks,
      tableBlocks,
      freeBlocks: fs.superblock.nblocks - dataBlocks - tableBlocks,
    },
  };
}

function checkLog({ log, superblock }: FileSystem, findings: FindingList): void {
  if (log.fault) findings.add('bad-log', undefined, superblock.logstart, `${log.fault}; checked without the log`);
  if (log.committedBlocks === 0) return;
  const message = `the log holds a committed transaction of ${count(log.committedBlocks, 'block')}; checked as recovered`;
  findings.note('committed-log', undefined, superblock.logstart, message);
}

/** Completes findings that end in "in use" with who uses the block. */
function nameOwners(fs: FileSystem, inodes: Map<number, Inode>, findings: FsckFinding[]): void {
  const diskBlocks = findings.map(({ block }) => block);
  const owners = findOwners(fs, inodes.values(), diskBlocks);
  for (const finding of findings) {
    const owner = owners.get(finding.block);
    if (owner === undefined) continue;
    finding.inode ??= owner.inum;
    finding.message += ` by inode ${owner.inum}, at ${owner.slot}`;
  }
}
