// The one object through which the rest of the program looks at a kernel. Make it before the machine first runs.
// Nothing here changes the guest, and nothing throws for what a kernel lacks.

import { type Machine, SECTOR_SIZE } from '../../emulator/index.js';
import { type DiskFormat, followPath, identifyImage, type Layout } from '../../mkfs/index.js';
import type { DebugInfo } from '../debuginfo/index.js';
import { blockView, decodeBytes } from './decode.js';
import { cacheView, logView, queueView } from './disk-views.js';
import { Kernel } from './kernel/kernel.js';
import { atPrompt, nameOf } from './kernel/processes.js';
import { ifPresent, MissingError, orMissing } from './missing.js';
import { describePointer } from './pointers.js';
import { processView } from './process-view.js';
import { type EventListener, oldestFirst } from './trace/events.js';
import type { TracedCall } from './trace/map-call.js';
import { KernelTrace, type SavedTrace } from './trace/trace.js';
import { requestedInum, treeView } from './tree/tree.js';
import type { TreeRequest, TreeView } from './tree-view.js';
import type * as Views from './views.js';
import { KernelDisk } from './volume/kernel-disk.js';
import { learntFormat } from './volume/learnt-format.js';
import { LiveVolume } from './volume/live-volume.js';
import { inumOf, pathOf } from './volume/paths.js';

/** Samples the machine at the times that it asks for. Its state is saved and restored with each checkpoint. */
export interface Sampler {
  readonly nextSampleAt: number;
  sample(): void;
  save(): unknown;
  restore(saved: unknown): void;
}

interface Saved {
  trace: SavedTrace;
  sampler: unknown;
}

export class Probes {
  readonly kernel: Kernel;
  readonly trace: KernelTrace;
  /** Whether an ordinary program stands where the kernel would, and which of its functions builds the trees. */
  readonly isProgram: boolean = false;
  readonly mapper: string = 'bmap';
  sampler?: Sampler;
  private knownDisk?: KernelDisk;

  /** With `trace` off nothing is hooked, so there are no counts, no events and no bmap call to follow. */
  constructor(machine: Machine, info: DebugInfo, { trace = true } = {}) {
    this.kernel = new Kernel(machine, info);
    this.trace = new KernelTrace(this.kernel, () => this.disk());
    if (trace) this.trace.start();
  }

  get blockSize(): number {
    return ifPresent(() => this.disk().blockSize) ?? SECTOR_SIZE;
  }

  /** 0 if there is no current process. Cheap enough to ask at every step. */
  currentPid(): number {
    return this.kernel.currentPid();
  }

  currentProcess(): (Views.ProcessName & { address: number }) | undefined {
    const address = this.kernel.currentProcess();
    const process = this.processAt(address);
    return process && { ...process, address };
  }

  atPrompt(): boolean {
    return atPrompt(this.kernel);
  }

  tree(request: TreeRequest = {}): TreeView | Views.Missing {
    return this.withVolume((volume) => {
      const chosen = requestedInum(volume, request);
      const call = this.trace.latestCall(chosen);
      const inum = chosen ?? call?.inum;
      if (inum === undefined) {
        const exists = this.kernel.info.hasFunction('bmap');
        throw new MissingError(exists ? 'bmap has not been called yet.' : 'This kernel has no function "bmap".');
      }
      const view = treeView(volume, inum, request, call && this.endedIfInlined(volume, call));
      if (view.call && call?.active) view.call.process = this.processAt(call.process);
      return view;
    });
  }

  /** The layout that explains what bmap has done up to now. Undefined if the kernel's types cannot be read. */
  layout(): Layout | undefined {
    return ifPresent(() => this.trace.catchUp().inference.layout);
  }

  /** How to read the disk, unless it has one of our own two formats. */
  format(): DiskFormat | undefined {
    const layout = this.layout();
    const own = ifPresent(() => identifyImage(this.kernel.machine.disk).layout) ?? 'unknown';
    if (own !== 'unknown' || !layout || layout.kind === 'unknown') return undefined;
    return learntFormat(this.kernel, this.disk(), layout);
  }

  queue(): Views.QueueView | Views.Missing {
    return this.withVolume(queueView);
  }

  cache(): Views.CacheView | Views.Missing {
    return this.withVolume(cacheView);
  }

  log(): Views.LogView | Views.Missing {
    return this.withVolume(logView);
  }

  processes(): Views.ProcessView | Views.Missing {
    return orMissing(() => processView(this.kernel));
  }

  block(block: number): Views.BlockView | Views.Missing {
    return this.withVolume((volume) => blockView(volume, block));
  }

  /** `block` is where the bytes came from, if they are a disk block. */
  decode(bytes: Uint8Array, format: Views.BlockFormat, block?: number): Views.DecodedRow[] | Views.Missing {
    return orMissing(() => decodeBytes(this.kernel, this.disk(), bytes, format, block));
  }

  describePointer(address: number): string | undefined {
    return describePointer(this.kernel, address);
  }

  inumOf(path: string): number | Views.Missing {
    return this.withVolume((volume) => inumOf(volume, path));
  }

  pathOf(inum: number): string | undefined {
    return ifPresent(() => pathOf(this.volume(), inum));
  }

  /** The virtual address of a block's contents, if a buffer has them. */
  cachedBlockAddress(block: number): number | undefined {
    return ifPresent(() => this.volume().address(block));
  }

  /** The virtual address of `addrs[slot]`, if the inode is in memory. */
  inodeSlotAddress(inum: number, slot: number): number | undefined {
    const inode = ifPresent(() => this.volume().inode(inum));
    const first = inode?.firstSlot.address;
    return inode && first !== undefined && slot >= 0 && slot < inode.addrs.length ? first + 4 * slot : undefined;
  }

  /**
   * `expanding` comes at the first line of a bmap call that must expand, `expanded` where that call has returned, and
   * `commit` once the log's header is on the disk. A listener that answers true stops the machine there. If the
   * layout is only recognised from the expanding call itself, both of its events come as it returns.
   */
  on<Kind extends Views.KernelEvent['kind']>(
    kind: Kind,
    listener: (event: Views.KernelEvent & { kind: Kind }) => unknown,
  ): () => void {
    return this.trace.events.on(kind, listener as EventListener);
  }

  /** The expansions begun and the commits, up to now or up to a saved state. */
  timeline(saved?: unknown): Views.KernelEvent[] {
    const list = saved ? (saved as Saved).trace.events : this.trace.catchUp().events.list;
    return oldestFirst(list).filter(({ kind }) => kind !== 'expanded');
  }

  /** Whoever runs the machine must end a run at this time and call `sample`, in replay too. */
  nextSampleAt(): number {
    return this.sampler?.nextSampleAt ?? Number.POSITIVE_INFINITY;
  }

  sample(): void {
    this.sampler?.sample();
  }

  /** Goes with a snapshot of the machine. It is small, and can be restored any number of times. */
  save(): unknown {
    return { trace: this.trace.save(), sampler: this.sampler?.save() } satisfies Saved;
  }

  restore(saved: unknown): void {
    const { trace, sampler } = saved as Saved;
    this.trace.restore(trace);
    this.sampler?.restore(sampler);
  }

  protected disk(): KernelDisk {
    this.knownDisk ??= new KernelDisk(this.kernel);
    return this.knownDisk;
  }

  private volume(): LiveVolume {
    const { tables, inference } = this.trace.catchUp();
    return new LiveVolume(this.kernel, this.disk(), (block) => tables.has(block), inference);
  }

  private withVolume<T>(view: (volume: LiveVolume) => T): T | Views.Missing {
    return orMissing(() => view(this.volume()));
  }

  private processAt(address: number): Views.ProcessName | undefined {
    return address === 0 ? undefined : ifPresent(() => nameOf(this.kernel.structAt('struct proc', address)));
  }

  /** An inlined bmap has no return to hook. It has ended once the pc has left it and its block is linked. */
  private endedIfInlined(volume: LiveVolume, call: TracedCall): TracedCall {
    const { info, machine } = this.kernel;
    if (!call.active || !call.inlined || call.process !== this.kernel.currentProcess()) return call;
    const here = info.inlineChainAt(machine.cpu.register('eip')).map(({ name }) => name);
    if (here.includes('bmap') || here[0] !== info.inlineChainAt(call.site)[0].name) return call;
    const { pointers, data } = followPath(volume, volume.inode(call.inum), call.logical);
    const walked = pointers.slice(0, -1).every(({ diskBlock }) => call.tables.includes(diskBlock));
    return data !== 0 && walked ? { ...call, active: false, result: data } : call;
  }
}
