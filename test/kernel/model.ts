// What files should look like, worked out without the kernel or mkfs.
import { expect } from 'vitest';
import type { Snapshot } from '../../emulator/index.js';
import { FileSystem, fsck } from '../../mkfs/index.js';
import { systemDisk } from '../support/guest.js';

export const KiB = 1024;
export const MiB = 1024 * KiB;
export const GiB = 1024 * MiB;

/** `grow` makes each aligned word hold its own offset. */
export function patternByte(offset: number) {
  return ((offset - (offset % 4)) >>> (8 * (offset % 4))) & 0xff;
}

/** Content for mkfs, as `grow` would have written it. */
export function pattern(size: number) {
  const fill = (target: Uint8Array, offset: number) => {
    for (let i = 0; i < target.length; i++) target[i] = patternByte(offset + i);
  };
  return { size, fill };
}

/** What `peek FILE offset` prints for a file of `size` bytes of the pattern. */
export function peeked(offset: number, size: number) {
  const count = Math.min(16, size - offset);
  const bytes = Array.from(
    { length: count },
    (_, i) =>
      ` ${patternByte(offset + i)
        .toString(16)
        .padStart(2, '0')}`,
  );
  return (count > 0 ? `${offset}:${bytes.join('')}\n` : '') + (count < 16 ? `${size}: end of file\n` : '');
}

/** Compares the logical blocks from `first` on with the pattern, and returns the file's size. */
export function expectPattern(disk, path: string, first = 0) {
  const fs = new FileSystem(disk);
  const inode = fs.lookup(path);
  for (let start = first * 512; start < inode.size; start += 512) {
    const block = disk.read(fs.diskBlockOf(inode, start / 512));
    for (let i = 0; i < Math.min(512, inode.size - start); i++) {
      if (block[i] !== patternByte(start + i)) expect.fail(`${path} has the wrong byte at ${start + i}`);
    }
  }
  return inode.size;
}

/** fsck finds nothing, not even an orphan or a log to replay. Returns what is in use. */
export function expectClean(disk) {
  const { findings, notes, usage } = fsck(disk);
  expect([...findings, ...notes]).toEqual([]);
  return usage;
}

/** A system disk with exactly `free` free blocks. */
export function diskWithFree(free: number, options) {
  for (let blocks = 20_000; ; ) {
    const { store } = systemDisk({ ...options, blocks });
    const extra = fsck(store).usage.freeBlocks - free;
    if (extra === 0) return store;
    blocks -= extra;
  }
}

/** Adds a file whose pieces each lie under a different block of the bitmap. */
export function addScattered(builder, path: string, pieces: number, blocksInPiece: number) {
  const file = builder.addFile(path, new Uint8Array());
  const filler = builder.addFile(`${path}.gaps`, new Uint8Array());
  for (let piece = 0; piece < pieces; piece++) {
    builder.append(file, { size: blocksInPiece * 512 });
    builder.append(filler, { size: 4096 * 512 });
  }
}

/** Returns a list that receives the size of each transaction, read from the log's header as it reaches the disk. */
export function watchCommits({ machine, disk }) {
  const logstart = Buffer.from(disk.read(1)).readUInt32LE(16);
  const sizes: number[] = [];
  machine.onDisk(({ direction, sector }) => {
    if (direction !== 'write' || sector !== logstart) return;
    const size = Buffer.from(machine.disk.read(sector)).readUInt32LE(0);
    if (size > 0) sizes.push(size);
  });
  return sizes;
}

/**
 * Runs a line. Then, for each disk write that it made, goes back to just after that write, cuts the power, reboots,
 * and calls `check` with what the line had printed by then. Returns what each reboot printed.
 */
export function cutPowerAfterEachWrite(shell, line: string, check: (printed: string) => void) {
  const { machine } = shell;
  const from = machine.console.length;
  const writesBefore = machine.ide.writes;
  const moments: Snapshot[] = [];
  const remove = machine.onDisk(({ direction }) => direction === 'write' && machine.requestStop());
  shell.run(line, () => moments.push(machine.save()));
  remove();
  expect(moments.length).toBe(machine.ide.writes - writesBefore);

  return moments.map((moment) => {
    machine.restore(moment);
    const printed = shell.output(from);
    expect(fsck(shell.disk).findings).toEqual([]);
    const printedAtBoot = shell.reboot();
    expectClean(shell.disk);
    check(printed);
    return printedAtBoot;
  });
}
