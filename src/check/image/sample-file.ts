// Has a kernel write one file on a blank disk, to see what its trees are like. Its own image plays no part.
import { type BlockSource, type DiskFormat, FileSystem, inodesInUse, treeCapacity } from '../../../mkfs/index.js';
import { inodeFacts } from '../../probes/layout/inodes.js';
import { recognise } from '../../probes/layout/recognise.js';
import { MissingError } from '../../probes/missing.js';
import { holdsWholeFiles } from '../../probes/program/program-format.js';
import { KernelDisk } from '../../probes/volume/kernel-disk.js';
import { learntFormat } from '../../probes/volume/learnt-format.js';
import { writeBlankDisk } from '../guest/blank-disk.js';
import { Caller } from '../guest/caller.js';
import { Computer, Failure, type Subject, Unsupported } from '../guest/computer.js';
import { GuestFiles } from '../guest/files.js';
import type { TestFile } from '../guest/pattern.js';

/** Known layouts differ within this many tables' worth of blocks. */
const TELLING_TABLES = 2.3;

/** Throws a MissingError if the kernel's file system cannot be watched. */
export function guestFilesOf(subject: Subject): GuestFiles {
  const computer = new Computer(subject, undefined);
  const { watched, missing } = computer.monitors;
  if (!watched) throw new MissingError(missing);
  return new GuestFiles(computer, new Caller(computer), watched.fs, watched.layouts);
}

export class SampleFile {
  file?: TestFile;
  private hasFailed = false;

  constructor(readonly files: GuestFiles) {}

  /** As far as the kernel will. */
  growTo(blocks: number): void {
    const { files } = this;
    try {
      if (this.hasFailed) return;
      if (!this.file) {
        files.computer.startOver();
        writeBlankDisk(files.computer, files.fs);
        files.caller.entry = 'first call';
        files.caller.boot();
        this.file = files.create('sample', 0);
      }
      // Singly at first, so that each of the first tables is seen on its own.
      for (const step of [1, 2, 3, blocks])
        this.file = files.growTo(this.file, Math.min(step, blocks) * files.fs.blockSize);
    } catch (error) {
      if (!(error instanceof Failure || error instanceof Unsupported)) throw error;
      this.hasFailed = true;
    }
  }
}

/** The format in which a kernel keeps files on this disk. Throws a MissingError if that cannot be told. */
export function learnFormat(subject: Subject & { disk: BlockSource }): DiskFormat {
  const sample = new SampleFile(guestFilesOf(subject));
  const { fs, layouts } = sample.files;
  const disk = new KernelDisk(fs.kernel, subject.disk);
  const facts = inodeFacts(fs.kernel, disk, { limit: disk.superblock.ninodes });

  function formatAfter(blocks: number): DiskFormat {
    sample.growTo(blocks);
    const { mappings } = layouts.evidence;
    const own = recognise(mappings, { ...facts, stored: [] });
    // The image may settle what the sample has not reached, but must not overrule where the kernel keeps its depth.
    const isSettled = own.kind === 'expandable' && layouts.isConfirmed;
    const readsWell = (layout: typeof own): boolean =>
      holdsWholeFiles(subject.disk, learntFormat(fs.kernel, disk, layout));
    return learntFormat(fs.kernel, disk, isSettled ? own : recognise(mappings, facts, readsWell));
  }

  let format = formatAfter(Math.ceil(TELLING_TABLES * treeCapacity(fs.blockSize, 1)));
  if (format.layout.kind === 'indexed' && !holdsWholeFiles(subject.disk, format)) {
    const sizes = Array.from(inodesInUse(new FileSystem(subject.disk, format)), ({ size }) => size);
    format = formatAfter(Math.min(disk.superblock.nblocks, Math.ceil(Math.max(...sizes) / fs.blockSize)));
  }
  if (format.layout.kind === 'unknown') throw new MissingError('Its layout is none that inodescope knows.');
  return format;
}
