// Follows a mkfs through iappend, by its reads and writes of the image and by its variable that holds the inode.
// The program is compiled at -O0, so every variable has one place, and every frame a frame pointer.
import { type BlockSource, type DiskFormat, FileSystem, followPath, type Inode } from '../../../mkfs/index.js';
import { currentFrame, strip, toNumber } from '../../debuginfo/index.js';
import type { Kernel } from '../kernel/kernel.js';
import { ifPresent } from '../missing.js';
import type { Events } from '../trace/events.js';
import { KernelHooks } from '../trace/hooks.js';
import type { MapCall } from '../trace/map-call.js';
import { type FileCall, fileCall, fileCallSite, iappendEntry, stackWords } from './file-calls.js';

/** One call of iappend, at its work on one logical block. It is replaced, never changed, so checkpoints share it. */
export interface Append extends Readonly<MapCall> {
  /** The stack pointer as the call began. */
  readonly frame: number;
  /** The bytes that are left: where they are, and where in the file they begin and end. */
  readonly source: number;
  readonly offset: number;
  readonly end: number;
  /** The address of its copy of the inode, once that has been loaded. */
  readonly inodeAt?: number;
  /** What it waits for the library to return from. */
  readonly awaits?: 'inode' | 'data';
  /** The block that each of its buffers has last been read from, or written to. */
  readonly buffers: ReadonlyMap<number, number>;
}

export interface AppendState {
  readonly append?: Append;
  /** The highest block that held anything when the present logical block was begun. */
  readonly highestOld: number;
  readonly seenAt: number;
}

export class AppendTracer {
  append?: Append;
  highestOld = 0;
  private readonly hooks: KernelHooks;

  constructor(
    private readonly program: Kernel,
    readonly format: DiskFormat,
    private readonly image: () => (BlockSource & { address: number }) | undefined,
    private readonly events: Events,
  ) {
    const { info, machine } = program;
    this.hooks = new KernelHooks(machine, () => {
      const event = events.list?.event;
      return event?.clock === machine.clock && events.announce(event);
    });
    const entry = iappendEntry(info);
    if (entry === undefined) return;
    this.hooks.watch(entry, () => this.enter());
    this.hooks.watch(info.functionAt(entry)?.bodyStart ?? entry, () => this.announce());
    for (const direction of ['read', 'write'] as const) {
      const site = fileCallSite(info, direction);
      if (site !== undefined)
        this.hooks.watch(site, () => this.append?.active && this.transfer(direction, fileCall(machine)));
    }
  }

  catchUp(): this {
    this.hooks.catchUp();
    return this;
  }

  save(): AppendState {
    return { append: this.append, highestOld: this.highestOld, seenAt: this.hooks.seenAt };
  }

  restore(state: AppendState): void {
    ({ append: this.append, highestOld: this.highestOld, seenAt: this.hooks.seenAt } = state);
  }

  /** The inode as iappend has it in its variable. Undefined while it has none. */
  liveInode(): Inode | undefined {
    const { append, format } = this;
    const bytes =
      append?.active && append.inodeAt && this.program.machine.readVirtual(append.inodeAt, format.inodeBytes);
    return bytes ? { ...format.decodeInode(bytes, 0), inum: append.inum } : undefined;
  }

  private fileSystem(): FileSystem | undefined {
    const image = this.image();
    return image && new FileSystem(image, this.format);
  }

  private enter(): void {
    const { machine } = this.program;
    const [returnsTo, inum, source, length] = stackWords(machine, 4);
    const inode = this.append?.active ? undefined : ifPresent(() => this.fileSystem()?.inode(inum));
    if (!inode) return;
    const [frame, offset] = [machine.cpu.register('esp'), inode.size];
    this.append = { inum, frame, source, offset, end: offset + (length | 0), ...this.nextBlock(inode, offset) };
    this.hooks.watch(returnsTo, this.leave);
  }

  private readonly leave = (): void => {
    const { append } = this;
    if (append?.frame === this.program.machine.cpu.register('esp') - 4) this.append = { ...append, active: false };
  };

  private nextBlock(inode: Inode, offset: number): Omit<Append, 'inum' | 'frame' | 'source' | 'offset' | 'end'> {
    const { layout } = this.format;
    const logical = Math.floor(offset / layout.blockSize);
    return {
      ...{ logical, oldDepth: layout.depthForSize(offset), oldRoot: inode.addrs[0], active: true, result: undefined },
      ...{ tables: [], walked: [], allocated: [], buffers: new Map() },
    };
  }

  private announce(): void {
    if (!this.append?.active || this.append.offset >= this.append.end) return;
    const { inum, logical, oldDepth: fromDepth } = this.append;
    const toDepth = this.format.layout.depthFor(logical);
    const { clock } = this.program.machine;
    if (toDepth > fromDepth) this.events.record({ kind: 'expanding', clock, inum, logical, fromDepth, toDepth });
  }

  private transfer(direction: 'read' | 'write', call: FileCall): void {
    const { append, format } = this;
    const fs = call.file === this.image()?.address ? this.fileSystem() : undefined;
    if (!append || !fs) return;
    const block = Math.floor(call.offset / format.layout.blockSize);
    if (block === fs.inodeBlock(append.inum)) {
      if (direction === 'read' && !append.inodeAt) this.awaitReturn('inode');
      return;
    }
    const buffers = new Map(append.buffers).set(call.buffer, block);
    const path = followPath(fs, this.liveInode() ?? fs.inode(append.inum), append.logical);
    const isData = block === path.data || (direction === 'write' && this.carriesData(append, call));
    const [tables, walked] = [append.tables, append.walked].map((list) => (isData ? list : [...list, block]));
    const isOnWay = direction === 'read' && path.pointers.some(({ diskBlock }) => diskBlock === block);
    const allocated = block > this.highestOld ? [...new Set([...append.allocated, block])] : append.allocated;
    const result = isData ? block : append.result;
    this.append = { ...append, buffers, tables, walked: isOnWay ? walked : append.walked, allocated, result };
    if (isData && direction === 'write') this.awaitReturn('data');
  }

  /** For a block that the tree does not lead to, as when a table has not been written back. */
  private carriesData({ source, offset, end }: Append, { buffer, length }: FileCall): boolean {
    const { machine } = this.program;
    const { blockSize } = this.format.layout;
    const start = length === blockSize ? offset % blockSize : 0;
    const count = Math.min(end - offset, blockSize - (offset % blockSize));
    const [given, written] = [source, buffer + start].map((address) => machine.readVirtual(address, count));
    return given?.some(Boolean) === true && written !== undefined && Buffer.compare(given, written) === 0;
  }

  /** Goes on when iappend's own frame runs again, which the chain of frame pointers leads to. */
  private awaitReturn(awaits: Append['awaits']): void {
    const { machine } = this.program;
    if (!this.append) return;
    const own = this.append.frame - 4;
    let [returnsTo, frame] = [stackWords(machine, 1)[0], machine.cpu.register('ebp')];
    for (let calls = 0; frame !== own && calls < 32; calls++) {
      [frame, returnsTo] = [frame, frame + 4].map((address) => machine.readVirtual32(address) ?? 0);
    }
    this.append = { ...this.append, awaits };
    if (frame === own) this.hooks.watch(returnsTo, this.resume);
  }

  private readonly resume = (): void => {
    const { append, format } = this;
    if (!append?.awaits) return;
    this.append = { ...append, awaits: undefined };
    if (append.awaits === 'inode') {
      this.append = { ...this.append, inodeAt: this.findInode() };
      return;
    }
    const { blockSize } = format.layout;
    const offset = Math.min(append.end, (append.logical + 1) * blockSize);
    const inode = this.liveInode() ?? this.fileSystem()?.inode(append.inum);
    const isLast = offset === append.end || !inode;
    const next = isLast ? {} : this.nextBlock(inode, offset);
    this.highestOld = Math.max(this.highestOld, ...append.allocated);
    this.append = { ...this.append, source: append.source + offset - append.offset, offset, ...next };
    if (!isLast) this.announce();
  };

  /** A variable of iappend's that is a `struct dinode`, or points to one, and now holds what the image does. */
  private findInode(): number | undefined {
    const { info, guest, machine } = this.program;
    const stored = this.append && this.fileSystem()?.inode(this.append.inum);
    const addresses = info
      .framesAt(currentFrame(guest), guest)[0]
      .locals()
      .flatMap(({ value }) => {
        const type = strip(value.type);
        const target = type.kind === 'pointer' ? strip(type.target) : type;
        if (target.kind !== 'struct' || target.name !== 'dinode') return [];
        return (target === type ? value.address : ifPresent(() => toNumber(value, guest) >>> 0)) ?? [];
      });
    return addresses.find((address) => {
      const bytes = machine.readVirtual(address, this.format.inodeBytes);
      const copy = bytes && this.format.decodeInode(bytes, 0);
      return copy?.type === stored?.type && copy?.size === stored?.size;
    });
  }
}
