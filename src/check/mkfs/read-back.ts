// Has the kernel read the files of an image that the tree's mkfs has just made, and append to them.
import { dataStart } from '../../../mkfs/format/superblock.js';
import type { BlockSource } from '../../../mkfs/index.js';
import { writeBlocks } from '../guest/blank-disk.js';
import { O_RDWR } from '../guest/caller.js';
import type { GuestFiles } from '../guest/files.js';
import { contents } from '../guest/pattern.js';
import type { InputFile } from './workloads.js';

/** `usedBlocks` counts the data area's. The image must have the superblock of the disk that `files` was made for. */
export function readBack(
  files: GuestFiles,
  image: BlockSource,
  usedBlocks: number,
  inputs: InputFile[],
  maxBlocks: number,
): void {
  const { computer, caller, fs } = files;
  const { superblock } = fs.disk;
  const blocks = Array.from({ length: dataStart(superblock) + usedBlocks }, (_, block) => fs.disk.read(block, image));
  computer.startOver();
  writeBlocks(computer, fs, superblock.logstart, Buffer.concat(blocks.slice(superblock.logstart)));
  caller.entry = 'first call';
  caller.boot();
  files.countFreeBlocks();
  // The small files are there to fill the root directory, and the last of them lies in its second block.
  const made = inputs.filter(({ name }) => name !== 'init');
  const telling = made.filter(
    ({ bytes }, index) => bytes.length < 2 || bytes.length >= fs.blockSize - 1 || index === made.length - 1,
  );
  for (const { name, tag, bytes } of telling) {
    const file = { name, tag, size: bytes.length, overwrites: [], ...files.open(name, O_RDWR) };
    files.read(file, file.descriptor, { from: 0, to: file.size }, (span) => contents(file, span));
    files.verify(files.growTo(file, Math.min(file.size + fs.blockSize + 77, maxBlocks * fs.blockSize)));
    caller.close(file.descriptor);
  }
  caller.close(files.create('new', 0).descriptor);
}
