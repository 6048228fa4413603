// The probes for an ordinary program. It has no cache, log, queue or processes, but a mkfs has trees to show.
import { type BootImage, Machine, NO_SECTORS } from '../../../emulator/index.js';
import { getSlots } from '../../../mkfs/format/block.js';
import { type DiskFormat, followPath, type Layout } from '../../../mkfs/index.js';
import type { DebugInfo } from '../../debuginfo/index.js';
import { endingOf } from '../../target/program/ending.js';
import type { ReadableFiles } from '../../target/program/folder.js';
import { type WrittenFile, writtenFiles } from '../../target/program/written-files.js';
import { blockView, type ClassifiedVolume } from '../decode.js';
import { Kernel } from '../kernel/kernel.js';
import { ifPresent, MissingError, orMissing } from '../missing.js';
import { Probes } from '../probes.js';
import { requestedInum, treeView } from '../tree/tree.js';
import type { TreeRequest, TreeView } from '../tree-view.js';
import type * as Views from '../views.js';
import { imageVolume } from '../volume/image-volume.js';
import type { KernelDisk } from '../volume/kernel-disk.js';
import { inumOf, pathOf } from '../volume/paths.js';
import { allTables } from '../volume/volume.js';
import { type AppendState, AppendTracer } from './append-tracer.js';
import { programDisk, programFormat } from './program-format.js';

const MAX_PREVIEW_TICKS = 1e9;
const NO_KERNEL = { missing: 'A program runs without a kernel, so it has none of this.' };

/** The layout shows only in a finished image, so a second machine runs the program to its end first. */
function preview(
  info: DebugInfo,
  boot: BootImage,
  files: ReadableFiles,
): { disk: KernelDisk; format: DiskFormat } | undefined {
  if (!info.type('struct dinode')) return undefined;
  const machine = new Machine({ kernel: boot, disk: NO_SECTORS });
  while (machine.clock < MAX_PREVIEW_TICKS && !endingOf(machine, machine.run(MAX_PREVIEW_TICKS)));
  const [program, [image]] = [new Kernel(machine, info), writtenFiles(machine, files)];
  const disk = image && programDisk(program, image);
  return disk && ifPresent(() => ({ disk, format: programFormat(program, disk, image) }));
}

export class ProgramProbes extends Probes {
  override readonly isProgram = true;
  override readonly mapper = 'iappend';
  private readonly learnt: ReturnType<typeof preview>;
  private readonly tracer?: AppendTracer;

  constructor(
    machine: Machine,
    info: DebugInfo,
    boot: BootImage,
    private readonly files: ReadableFiles,
  ) {
    super(machine, info, { trace: false });
    this.learnt = preview(info, boot, files);
    this.tracer =
      this.learnt && new AppendTracer(this.kernel, this.learnt.format, () => this.image(), this.trace.events);
  }

  image(): WrittenFile | undefined {
    return writtenFiles(this.kernel.machine, this.files)[0];
  }

  override get blockSize(): number {
    return this.layout()?.blockSize ?? super.blockSize;
  }

  override tree(request: TreeRequest = {}): TreeView | Views.Missing {
    return orMissing(() => {
      const volume = this.programVolume();
      const append = this.tracer?.append;
      const inum = requestedInum(volume, request) ?? append?.inum;
      if (inum === undefined) throw new MissingError('iappend has not been called yet.');
      if (append?.inum !== inum) return treeView(volume, inum, request);
      // A block is allocated by a counter, so it shows as new once it is linked, or written.
      const linked = followPath(volume, volume.inode(inum), append.logical).pointers.map(({ diskBlock }) => diskBlock);
      const allocated = [...append.allocated, ...linked.filter((block) => block > (this.tracer?.highestOld ?? 0))];
      return treeView(volume, inum, request, { ...append, allocated });
    });
  }

  override layout(): Layout | undefined {
    return this.learnt?.format.layout;
  }

  override format(): DiskFormat | undefined {
    return this.learnt?.format;
  }

  override queue = (): Views.Missing => NO_KERNEL;
  override cache = (): Views.Missing => NO_KERNEL;
  override log = (): Views.Missing => NO_KERNEL;
  override processes = (): Views.Missing => NO_KERNEL;

  override block(block: number): Views.BlockView | Views.Missing {
    return orMissing(() => blockView(this.programVolume(), block));
  }

  override inumOf(path: string): number | Views.Missing {
    return orMissing(() => inumOf(this.programVolume(), path));
  }

  override pathOf(inum: number): string | undefined {
    return ifPresent(() => pathOf(this.programVolume(), inum));
  }

  override timeline(saved?: unknown): Views.KernelEvent[] {
    this.tracer?.catchUp();
    return super.timeline((saved as { base: unknown } | undefined)?.base);
  }

  override save(): unknown {
    return { base: super.save(), append: this.tracer?.save() };
  }

  override restore(saved: unknown): void {
    const { base, append } = saved as { base: unknown; append?: AppendState };
    super.restore(base);
    if (append) this.tracer?.restore(append);
  }

  protected override disk(): KernelDisk {
    if (!this.learnt) throw new MissingError("This program makes no image with xv6's superblock and inodes.");
    return this.learnt.disk;
  }

  /** The image so far, with the inode and the tables that iappend has in its variables. */
  private programVolume(): ClassifiedVolume {
    const [disk, image, tracer] = [this.disk(), this.image(), this.tracer?.catchUp()];
    if (!image || !tracer) throw new MissingError('The program has not begun its image yet.');
    const { addrsOffset } = tracer.format;
    const stored = imageVolume(image, tracer.format);
    const [live, changed] = [tracer.liveInode(), this.changedTables(stored.read)];
    const volume: ClassifiedVolume = {
      ...stored,
      hasNoLog: true,
      read: (block) => changed.get(block)?.bytes ?? stored.read(block),
      state: (block) => (changed.has(block) ? 'changed' : 'on disk'),
      address: (block) => changed.get(block)?.address ?? image.addressOf(block * disk.blockSize),
      inode(inum) {
        const { firstSlot, ...inode } = stored.inode(inum);
        const address = image.addressOf(firstSlot.block * disk.blockSize + firstSlot.offset);
        const inodeAt = live?.inum === inum ? tracer.append?.inodeAt : undefined;
        if (!live || !inodeAt) return { ...inode, firstSlot: { ...firstSlot, address } };
        return { ...live, firstSlot: { ...firstSlot, address: inodeAt + addrsOffset } };
      },
      kind: (block) => (disk.area(block) === 'data' && allTables(volume).has(block) ? 'table' : disk.area(block)),
    };
    return volume;
  }

  /** A buffer stands for its table as long as it only has slots filled in. Otherwise it has been put to another use. */
  private changedTables(read: (block: number) => Uint8Array): Map<number, { address: number; bytes: Uint8Array }> {
    const { machine } = this.kernel;
    const append = this.tracer?.append;
    const changed = new Map<number, { address: number; bytes: Uint8Array }>();
    for (const [address, block] of append?.active ? append.buffers : []) {
      const bytes = append?.walked.includes(block) && machine.readVirtual(address, this.blockSize);
      if (!bytes || address < machine.cpu.register('esp')) continue;
      const before = getSlots(read(block));
      const differing = getSlots(bytes).flatMap((word, slot) => (word === before[slot] ? [] : [slot]));
      if (differing.length === 1 && before[differing[0]] === 0) changed.set(block, { address, bytes });
    }
    return changed;
  }
}
