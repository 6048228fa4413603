// Where iappend builds sound trees of another layout than bmap's, draws the same file as each has it.
import { type DiskFormat, FileSystem, formatTree, type SlotPath } from '../../../mkfs/index.js';
import { Kernel } from '../../probes/kernel/kernel.js';
import { ifPresent } from '../../probes/missing.js';
import { programDisk, programFormat } from '../../probes/program/program-format.js';
import { learntFormat } from '../../probes/volume/learnt-format.js';
import { grouped } from '../../support/text.js';
import type { GuestFiles } from '../guest/files.js';
import { SampleFile } from '../image/sample-file.js';
import type { Draft } from '../scoreboard.js';
import type { ProgramRun } from './program-run.js';

/** In blocks. Even an iappend that has never been touched can take these. */
export const SMALL_FILES = [1, 2, 9, 14, 40, 100];

const pathText = (path: SlotPath | undefined): string =>
  path ? `addrs${[path.root, ...path.slots].map((index) => `[${index}]`).join('')}` : 'no place';

function parting(
  { layout: ours, ...kernel }: DiskFormat,
  { layout: theirs, ...mkfs }: DiskFormat,
  blocks: number,
): string {
  if (kernel.inodeBytes !== mkfs.inodeBytes || kernel.addrsOffset !== mkfs.addrsOffset) {
    return `they part at struct dinode: the kernel's has ${kernel.inodeBytes} bytes and addrs at ${kernel.addrsOffset}, and mkfs's ${mkfs.inodeBytes} and ${mkfs.addrsOffset}`;
  }
  for (let logical = 0; logical < blocks; logical++) {
    const [a, b] = [ours, theirs].map((layout) => pathText(layout.pathTo(logical)));
    if (a !== b) return `they part at logical block ${grouped(logical)}: bmap puts it at ${a}, and iappend at ${b}`;
  }
  return ours.description === theirs.description
    ? 'the trees are alike, but one counts its depth from 0 and the other from 1'
    : 'the trees are alike, and they part at where the depth is kept';
}

/** `run` has been given SMALL_FILES, and has ended. */
export function disagreement(
  files: GuestFiles,
  format: DiskFormat,
  run: ProgramRun,
): (Draft & { isOfOtherKind: boolean }) | undefined {
  const { image } = run;
  const program = new Kernel(run.machine, run.info);
  const disk = image && programDisk(program, image);
  const own = disk && ifPresent(() => programFormat(program, disk, image));
  const input = run.firstUnreadable(format);
  if (!own || !input || run.firstUnreadable(own)) return undefined;

  const blocks = Math.ceil(input.bytes.length / format.layout.blockSize);
  const sample = new SampleFile(files);
  sample.growTo(blocks);
  const kernels = new FileSystem(
    files.computer.machine.disk,
    learntFormat(files.fs.kernel, files.fs.disk, format.layout),
  );
  const mkfss = new FileSystem(image, own);
  const drawn = (fs: FileSystem, path: string): string[] => ifPresent(() => [...formatTree(fs, fs.lookup(path))]) ?? [];
  const isUnchanged = own.layout.name === 'classic' || own.layout.name === 'singly indirect';
  return {
    kind: 'mkfs-disagrees',
    title: 'iappend and bmap build different trees',
    message:
      `bmap builds its files as ${format.layout.description}, and iappend as ${own.layout.description}. ` +
      `Each reads back its own, but the kernel cannot read what mkfs writes.${isUnchanged ? ' That is the old layout: iappend has not been changed along with bmap.' : ''}`,
    evidence: [parting(format, own, blocks)],
    drawing: ['bmap:', ...drawn(kernels, sample.file?.name ?? ''), '', 'iappend:', ...drawn(mkfss, input.name)],
    isOfOtherKind: own.layout.kind !== format.layout.kind,
  };
}
