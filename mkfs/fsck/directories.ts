// Checks the directories: they form one tree under the root, every entry names an inode in use, and each
// inode's link count is the number of entries that name it.
import type { DirectoryEntry } from '../format/directory.js';
import { type Inode, InodeType, inodeTypeName, ROOT_INODE } from '../format/inode.js';
import type { BlockPointer } from '../layout/walk.js';
import type { FileSystem } from '../read/file-system.js';
import { count, quoted } from '../wording.js';
import type { FindingList, FsckFindingKind } from './report.js';

interface Directory {
  /** The data blocks that its tree really has. */
  blocks: BlockPointer[];
  /** The directory in which it was first found; undefined while it has not been reached from the root. */
  parent?: number;
}

export class DirectoryCheck {
  private readonly directories = new Map<number, Directory>();
  private readonly links = new Map<number, number>();
  private readonly reachable = new Set([ROOT_INODE]);

  /** `inodes` holds those in use, by number. */
  constructor(
    private readonly fs: FileSystem,
    private readonly inodes: Map<number, Inode>,
    private readonly findings: FindingList,
  ) {
    for (const { inum, type } of inodes.values()) {
      if (type === InodeType.directory) this.directories.set(inum, { blocks: [] });
    }
  }

  /** Call this for every block of every inode before `check`. */
  addBlock(inode: Inode, pointer: BlockPointer): void {
    if (pointer.height === 0) this.directories.get(inode.inum)?.blocks.push(pointer);
  }

  check(): void {
    const root = this.directories.get(ROOT_INODE);
    if (root === undefined) {
      const type = inodeTypeName(this.fs.inode(ROOT_INODE).type);
      this.report('bad-root', ROOT_INODE, `the root must be a directory, but it is marked "${type}"`);
      return;
    }
    root.parent = ROOT_INODE;
    // A set's iterator goes on to the members that are added meanwhile.
    for (const inum of this.reachable) this.checkEntries(inum);
    for (const inode of this.inodes.values()) this.checkLinks(inode);
  }

  private checkEntries(inum: number): void {
    const directory = this.directories.get(inum);
    if (directory === undefined) return;
    const { size } = this.fs.inode(inum);
    const dots = new Map([
      ['.', inum],
      ['..', directory.parent],
    ]);
    const names = new Set<string>();

    for (const { diskBlock, logicalBlock } of directory.blocks) {
      const bytes = this.fs.read(diskBlock).subarray(0, Math.max(0, size - logicalBlock * this.fs.layout.blockSize));
      for (const entry of this.fs.format.decodeEntries(bytes)) {
        const { name } = entry;
        const report = (kind: FsckFindingKind, fault: string): unknown =>
          this.findings.add(kind, inum, diskBlock, `its entry ${quoted(name)} ${fault}`);
        if (names.has(name)) report('duplicate-name', 'is the second of that name');
        names.add(name);
        if (name === '' || name.includes('/')) report('bad-entry', 'has a name that no path can reach');
        if (name !== '.') this.links.set(entry.inum, (this.links.get(entry.inum) ?? 0) + 1);
        if (!dots.has(name)) this.follow(inum, entry, report);
        else if (entry.inum !== dots.get(name)) report('bad-dots', `names inode ${entry.inum}, not ${dots.get(name)}`);
      }
    }
    for (const name of dots.keys()) {
      if (!names.has(name)) this.report('bad-dots', inum, `it has no entry "${name}"`, directory.blocks[0]?.diskBlock);
    }
  }

  private follow(from: number, { inum }: DirectoryEntry, report: (kind: FsckFindingKind, fault: string) => void): void {
    const last = this.fs.superblock.ninodes - 1;
    if (!this.inodes.has(inum)) {
      report('bad-entry', `names inode ${inum}, ${inum > last ? `but the last inode is ${last}` : 'which is free'}`);
      return;
    }
    this.reachable.add(inum);
    const directory = this.directories.get(inum);
    if (directory === undefined) return;
    if (directory.parent === undefined) directory.parent = from;
    else report('linked-directory', `names inode ${inum}, a directory that already has its place in the tree`);
  }

  private checkLinks({ inum, nlink }: Inode): void {
    const links = this.links.get(inum) ?? 0;
    if (this.reachable.has(inum)) {
      const naming = count(links, 'directory entry names', 'directory entries name');
      if (links !== nlink) this.report('link-count', inum, `its nlink is ${nlink}, but ${naming} it`);
    } else if (nlink > 0) {
      this.report('unreachable', inum, `its nlink is ${nlink}, but no path from the root leads to it`);
    } else {
      const message = 'unlinked but not yet freed: it was open, or being deleted, when the machine stopped';
      this.findings.note('unlinked', inum, this.fs.inodeBlock(inum), message);
    }
  }

  private report(kind: FsckFindingKind, inum: number, message: string, block = this.fs.inodeBlock(inum)): void {
    this.findings.add(kind, inum, block, message);
  }
}
