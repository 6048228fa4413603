// Checks an inode's own fields: type, depth, size and spare bytes.
import { type Inode, InodeType, spareBytes } from '../format/inode.js';
import { LAYOUTS, MAX_DEPTH, maxFileBytes } from '../format/layout.js';
import type { FileSystem } from '../read/file-system.js';
import { count, grouped } from '../wording.js';
import type { FindingList, FsckFindingKind } from './report.js';

export function checkInodeFields(fs: FileSystem, inode: Inode, findings: FindingList): void {
  const { inum, type, size, depth } = inode;
  const { layout, entryBytes } = fs.format;
  const block = fs.inodeBlock(inum);
  const report = (kind: FsckFindingKind, message: string): unknown => findings.add(kind, inum, block, message);
  const bytes = count(size, 'byte');

  if (type > InodeType.device) report('bad-type', `its type is ${type}, not 1 (directory), 2 (file) or 3 (device)`);
  if (
    layout === LAYOUTS.expandable &&
    spareBytes(fs.read(block), LAYOUTS.expandable, inum).some((byte) => byte !== 0)
  ) {
    report('spare-bytes', 'the 12 bytes after addrs[0] are not all zero');
  }
  const rightDepth = layout.depthForSize(fs.blocksExpected(inode) * layout.blockSize);
  if (depth > MAX_DEPTH) {
    report('wrong-depth', `its depth is ${depth}, and no file needs over ${MAX_DEPTH}; its blocks cannot be found`);
  } else if (layout.kind === 'expandable' && depth !== rightDepth) {
    report('wrong-depth', `its depth is ${depth}, but the smallest depth that holds ${bytes} is ${rightDepth}`);
  }
  if (size > maxFileBytes(layout)) {
    report(
      'bad-size',
      `its size is ${bytes}, but a ${layout.name} file holds at most ${grouped(maxFileBytes(layout))}`,
    );
  }
  if (type === InodeType.directory && size % entryBytes !== 0) {
    report('bad-size', `it is a directory of ${bytes}, which is not a whole number of ${entryBytes}-byte entries`);
  }
}
