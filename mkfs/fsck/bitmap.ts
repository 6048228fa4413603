// Checks that the bitmap marks exactly the metadata and the blocks that inodes reach.
import { BITS_PER_BLOCK, BLOCK_SIZE, getBit } from '../format/block.js';
import { bitmapBlockOf, dataStart } from '../format/superblock.js';
import type { BlockSet } from '../read/block-set.js';
import type { FileSystem } from '../read/file-system.js';
import { count } from '../wording.js';
import type { FindingList, FsckFinding } from './report.js';

type Fault = 'metadata' | 'unmarked' | 'leaked' | 'beyond';

/** Returns the findings about a file's block that is marked free; the caller knows how to find whose it is. */
export function checkBitmap(fs: FileSystem, reached: BlockSet, findings: FindingList): FsckFinding[] {
  const unmarked: FsckFinding[] = [];
  let run: { fault: Fault; first: number; length: number } | undefined;

  function reportRun(): void {
    if (run === undefined) return;
    const { fault, first, length } = run;
    const which = length === 1 ? 'it' : `${count(length, 'block')} from here to ${first + length - 1}`;
    const marks = `the bitmap (block ${bitmapBlockOf(fs.superblock, first, fs.layout.blockSize)}) marks ${which}`;
    const them = length === 1 ? 'it' : 'them';
    if (fault === 'leaked') {
      findings.add('leaked-block', undefined, first, `${marks} as used, but no inode reaches ${them}`);
    } else if (fault === 'beyond') {
      findings.add('leaked-block', undefined, first, `${marks} as used, past the end of the disk`);
    } else if (fault === 'metadata') {
      findings.add('unmarked-block', undefined, first, `${marks} as free, ahead of the data area`);
    } else {
      const finding = findings.add('unmarked-block', undefined, first, `${marks} as free, but it is in use`);
      if (finding) unmarked.push(finding);
    }
  }

  forEachWrongBit(fs, reached, (diskBlock, fault) => {
    // Neighbours make one finding, except for files' blocks: each of those may have another owner.
    if (run?.fault === fault && fault !== 'unmarked' && run.first + run.length === diskBlock) run.length++;
    else {
      reportRun();
      run = { fault, first: diskBlock, length: 1 };
    }
  });
  reportRun();
  return unmarked;
}

function forEachWrongBit(fs: FileSystem, reached: BlockSet, report: (diskBlock: number, fault: Fault) => void): void {
  const { size, bmapstart } = fs.superblock;
  const firstData = dataStart(fs.superblock);
  // A sector at a time, whatever the size of a block.
  for (let index = 0; index * BITS_PER_BLOCK < size; index++) {
    const first = index * BITS_PER_BLOCK;
    const actual = fs.disk.read((bmapstart * fs.layout.blockSize) / BLOCK_SIZE + index);
    const expected = reached.bitmapBlock(index);
    if (first >= firstData && Buffer.compare(actual, expected) === 0) continue;
    for (let bit = 0; bit < BITS_PER_BLOCK; bit++) {
      const diskBlock = first + bit;
      const isMetadata = diskBlock < firstData;
      const marked = getBit(actual, bit);
      if (marked === (isMetadata || getBit(expected, bit))) continue;
      if (marked) report(diskBlock, diskBlock < size ? 'leaked' : 'beyond');
      else report(diskBlock, isMetadata ? 'metadata' : 'unmarked');
    }
  }
}
