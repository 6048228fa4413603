// Follows each process through bmap, by hooks at bmap, bread and balloc and where they return. It learns which
// tables a call reads, what it allocates and what it returns, also where the compiler has inlined bmap.

import { argumentReader, currentFrame } from '../../debuginfo/index.js';
import type { Kernel } from '../kernel/kernel.js';
import { ifPresent } from '../missing.js';
import type { Expansion } from '../views.js';
import type { KernelDisk } from '../volume/kernel-disk.js';
import type { Pointers, Shape } from '../volume/shape.js';
import type { Counts } from './counts.js';
import type { Events } from './events.js';
import type { Hooks } from './hooks.js';
import type { MapCall } from './map-call.js';
import type { RecentTables } from './recent-tables.js';

export interface TracedCall extends MapCall {
  /** The addresses of the caller's `struct proc`, and of the `struct inode`. */
  process: number;
  inode: number;
  /** Where it began, and where the function that holds that code will return to. */
  site: number;
  returnsTo: number;
  inlined: boolean;
  inBalloc: boolean;
  /** New blocks that balloc read in order to clear them, and those of them that had to come from the disk. */
  cleared: number[];
  clearedFromDisk: number[];
  expansion?: Expansion;
}

/** What the tracer adds to. */
export interface Findings {
  counts: Counts;
  /** Each process's latest call, and the process that bmap last ran in. A call that has ended never changes. */
  calls: Map<number, TracedCall>;
  lastProcess: number;
  readonly tables: RecentTables;
  readonly events: Events;
}

export class CallTracer {
  private readonly shape: Shape | undefined;
  private readonly offsets: { inum: number; addrs: number; pointers: number; depth?: number };
  /** One more than the largest number that fits in the depth field. */
  private readonly depthRange: number;
  private readonly outstandingAt: number;
  private readonly callers = new Map<number, 'bmap' | 'balloc' | 'other'>();

  constructor(
    private readonly kernel: Kernel,
    disk: KernelDisk,
    private readonly hooks: Hooks,
    private readonly found: Findings,
  ) {
    const { info, guest } = kernel;
    const inode = kernel.layout('struct inode');
    const { offset: addrs, type } = inode.field('addrs');
    const depth = inode.find('depth');
    this.offsets = { inum: inode.field('inum').offset, addrs, pointers: type.size / 4, depth: depth?.offset };
    this.depthRange = 2 ** (8 * (depth?.type.size ?? 4));
    this.outstandingAt = kernel.variable('log.outstanding').address;
    this.shape = ifPresent(() => disk.shape());

    for (const { address, inlineDepth } of info.hasFunction('bmap') ? info.functionSites('bmap') : []) {
      const [ip, bn] = [0, 1].map((index) => argumentReader(info, address, 'bmap', index));
      hooks.watch(address, () => this.enterBmap(address, inlineDepth > 0, ip(guest), bn(guest)));
    }
    for (const address of info.functionEntries('bread')) {
      const blockno = argumentReader(info, address, 'bread', 1);
      hooks.watch(address, () => {
        const block = blockno(guest) ?? 0;
        if (block >= disk.dataStart) this.enterBread(address, block);
      });
    }
    for (const address of info.functionEntries('balloc')) {
      if (info.inlineChainAt(address).length <= 1) hooks.watch(address, this.enterBalloc);
    }
  }

  /** A block of the data area has arrived from the disk. */
  noteDiskRead(block: number): void {
    for (const call of this.found.calls.values()) {
      if (call.active && call.cleared.includes(block)) call.clearedFromDisk.push(block);
    }
  }

  private enterBmap(site: number, inlined: boolean, inode?: number, logical?: number): void {
    const { kernel, found, shape } = this;
    const process = kernel.currentProcess();
    if (inode === undefined || logical === undefined) {
      found.calls.delete(process);
      return;
    }
    const pointers = this.pointers(inode);
    const inum = this.word(inode + this.offsets.inum);
    const oldDepth = shape?.depth(pointers) ?? 0;
    const returnsTo = this.word((kernel.info.frameAddress(currentFrame(kernel.guest), kernel.guest) ?? 4) - 4);
    const toDepth = shape?.depthFor(logical) ?? 0;
    const expansion = toDepth > oldDepth ? { inum, logical, fromDepth: oldDepth, toDepth } : undefined;
    found.lastProcess = process;
    found.calls.set(process, {
      inum,
      logical,
      oldDepth,
      oldRoot: pointers.addrs[0],
      tables: [],
      walked: [],
      allocated: [],
      active: true,
      result: undefined,
      process,
      inode,
      site,
      returnsTo,
      inlined,
      inBalloc: false,
      cleared: [],
      clearedFromDisk: [],
      expansion,
    });
    if (expansion) found.events.record({ kind: 'expanding', clock: kernel.machine.clock, ...expansion });
    if (returnsTo !== 0) this.hooks.watch(returnsTo, this.leaveBmap);
  }

  /** For an inlined bmap this is the return of its host, which is reached first only if bmap failed. */
  private readonly leaveBmap = (): void => {
    const { cpu } = this.kernel.machine;
    const call = this.activeCall();
    if (call && call.returnsTo === cpu.register('eip')) this.finish(call, call.inlined ? 0 : cpu.register('eax'));
  };

  private finish(call: TracedCall, result: number): void {
    const { found, shape } = this;
    call.active = false;
    call.result = result || undefined;
    found.lastProcess = call.process;
    found.tables.delete(result);
    if (call.expansion && shape && shape.depth(this.pointers(call.inode)) > call.oldDepth) {
      found.events.record({ kind: 'expanded', clock: this.kernel.machine.clock, ...call.expansion });
    }
  }

  private enterBread(entry: number, block: number): void {
    const { kernel, found } = this;
    const call = found.calls.get(kernel.currentProcess());
    if (!call?.active) {
      // Inside a transaction, a block that bmap did not just return is read to follow it, as itrunc does.
      if (block !== call?.result && this.word(this.outstandingAt) > 0) found.tables.add(block);
      return;
    }
    const caller = call.inBalloc ? 'balloc' : this.callerOf(entry, call);
    if (caller === 'balloc') {
      found.tables.delete(block);
      call.cleared.push(block);
    } else if (caller === 'other') this.finish(call, block);
    else this.readTable(call, block);
  }

  private readTable(call: TracedCall, block: number): void {
    const { counts, tables } = this.found;
    if (call.clearedFromDisk.includes(block) && !call.tables.includes(block)) {
      // It was counted before anyone could know what the block would become.
      counts.read.data--;
      counts.read.table++;
    }
    tables.add(block);
    call.tables.push(block);
    this.found.lastProcess = call.process;
    const now = call.expansion && this.shape?.growsAtRoot ? this.pointers(call.inode) : undefined;
    if (!now || (now.depth > call.oldDepth && now.addrs[0] !== call.oldRoot)) call.walked.push(block);
  }

  private readonly enterBalloc = (): void => {
    const call = this.activeCall();
    if (!call) return;
    call.inBalloc = true;
    this.hooks.watch(this.word(this.kernel.machine.cpu.register('esp')), this.leaveBalloc);
  };

  private readonly leaveBalloc = (): void => {
    const call = this.activeCall();
    if (!call?.inBalloc) return;
    const block = this.kernel.machine.cpu.register('eax');
    call.inBalloc = false;
    this.found.tables.delete(block);
    if (block !== 0) call.allocated.push(block);
  };

  /** On whose behalf bread runs, during a call. `other` is the code around an inlined bmap, which has thus ended. */
  private callerOf(entry: number, call: TracedCall): 'bmap' | 'balloc' | 'other' {
    const { info, machine } = this.kernel;
    const place = info.inlineChainAt(entry).length > 1 ? entry : this.word(machine.cpu.register('esp')) - 1;
    let caller = this.callers.get(place);
    if (!caller) {
      const names = info.inlineChainAt(place).map(({ name }) => name);
      if (names.includes('balloc') || names.includes('bzero')) caller = 'balloc';
      else caller = names.includes('bmap') || !this.hostsBmap(names[0]) ? 'bmap' : 'other';
      this.callers.set(place, caller);
    }
    return caller === 'other' && !call.inlined ? 'bmap' : caller;
  }

  private hostsBmap(name: string | undefined): boolean {
    const { info } = this.kernel;
    return info.functionSites('bmap').some(({ address }) => info.inlineChainAt(address)[0]?.name === name);
  }

  private activeCall(): TracedCall | undefined {
    const call = this.found.calls.get(this.kernel.currentProcess());
    return call?.active ? call : undefined;
  }

  private pointers(inode: number): Pointers {
    const { addrs, pointers, depth } = this.offsets;
    const words: number[] = [];
    for (let index = 0; index < pointers; index++) words.push(this.word(inode + addrs + 4 * index));
    return { depth: depth === undefined ? 0 : this.word(inode + depth) % this.depthRange, addrs: words };
  }

  private word(address: number): number {
    return this.kernel.machine.readVirtual32(address) ?? 0;
  }
}
