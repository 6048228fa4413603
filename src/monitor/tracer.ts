// Turns a running kernel into the events that monitors handle. It hooks the entries of xv6's interface (bread, brelse,
// log_write, bwrite, end_op, balloc, bmap, readi and writei) and the places to which they return.
import { InodeType } from '../../mkfs/index.js';
import { EAX, ESP } from '../debuginfo/guest.js';
import { argumentReader } from '../debuginfo/index.js';
import { cached } from '../debuginfo/maps.js';
import { AccessHooks } from './access-hooks.js';
import { elementAt, type FileSystemView } from './file-system.js';
import type { KernelCode } from './kernel-code.js';
import type { Monitor } from './monitor.js';
import { type Hold, nextLogical, type Task, type Transfer } from './task.js';

export interface TracerHost {
  /** The process that is running. */
  task(): Task;
  /** Calls the action before each execution of a kernel instruction. Returns a function that ends this. */
  hook(address: number, action: () => void, order?: 'first'): () => void;
  /** Every monitor's handlers, as one. */
  readonly monitors: Required<Monitor>;
}

/** What the tracer alone needs to know of a process. */
interface Calls {
  /** What to do as each open call returns, by the stack pointer that it will leave. */
  returns: Map<number, { to: number; action: (result: number) => void }>;
  /** The blocks marked by the call of balloc that is under way. */
  marked?: number[];
}

export class Tracer {
  private readonly calls = new WeakMap<Task, Calls>();
  private readonly returnSites = new Set<number>();
  /** For each place that calls bread: the function that it was written in, or undefined in a service. A Map finds a signed key sooner. */
  private readonly callers = new Map<number, string | undefined>();
  readonly accesses: AccessHooks;

  constructor(
    private readonly fs: FileSystemView,
    private readonly code: KernelCode,
    private readonly host: TracerHost,
  ) {
    this.accesses = new AccessHooks(fs.kernel.machine, code, host);
    const hookEach = (name: string, handler: (entry: number) => () => void): void => {
      for (const entry of code.entries(name)) host.hook(entry, handler(entry));
    };
    for (const name of ['bread', 'bget']) hookEach(name, (entry) => this.onRequest(entry, name));
    for (const name of ['brelse', 'log_write', 'bwrite']) hookEach(name, (entry) => this.onPass(entry, name));
    hookEach('readi', (entry) => () => this.startTransfer(entry, 'read'));
    hookEach('writei', (entry) => () => this.startTransfer(entry, 'write'));
    for (const { address } of code.info.hasFunction('bmap') ? code.info.functionSites('bmap') : []) {
      const readLogical = argumentReader(code.info, address, 'bmap', 1);
      host.hook(address, () => {
        const logical = readLogical(fs.kernel.guest);
        if (logical !== undefined) host.monitors.map(host.task(), logical);
      });
    }
    hookEach('balloc', () => () => this.startAllocation());
  }

  private onRequest(entry: number, name: string): () => void {
    const { fs, host } = this;
    const readBlock = argumentReader(this.code.info, entry, name, 1);
    return () => {
      const site = fs.word(this.stackPointer) - 1;
      const caller = this.callerAt(site);
      if (caller === undefined) return;
      const [task, takenAt, block] = [host.task(), fs.now - 1, readBlock(fs.kernel.guest) ?? 0];
      const { transfer } = task;
      const isData = transfer !== undefined && caller === `${transfer.direction}i`;
      const argumentAt = fs.word(this.stackPointer + 8) === block ? this.stackPointer + 8 : undefined;
      host.monitors.request(task, { block, argumentAt, logical: isData ? nextLogical(transfer) : undefined });
      if (isData) transfer.data.push(block);
      else if (transfer?.direction === 'write' && block === transfer.data[0] && transfer.firstLogical === 0)
        transfer.retaken.push(block);
      this.onReturn(task, (buffer) =>
        this.acquire(task, { buffer, block, takenAt, site, before: fs.contentsOf(buffer) }),
      );
    };
  }

  private acquire(task: Task, hold: Hold): void {
    const blocks = task.transfer?.blocks;
    task.holds.set(hold.buffer, hold);
    blocks?.set(hold.block, { before: blocks.get(hold.block)?.before ?? hold.before, hold });
    this.accesses.restartCounts();
  }

  private onPass(entry: number, name: string): () => void {
    const { fs, host } = this;
    const readBuffer = argumentReader(this.code.info, entry, name, 0);
    return () => {
      const [task, buffer] = [host.task(), readBuffer(fs.kernel.guest) ?? 0];
      const hold = task.holds.get(buffer);
      if (!hold && this.callerAt(fs.word(this.stackPointer) - 1) === undefined) return;
      host.monitors.pass(task, name, buffer);
      if (!hold) return;
      if (name === 'brelse') this.release(task, hold);
      else hold.saved = fs.contentsOf(buffer);
    };
  }

  private release(task: Task, hold: Hold): void {
    const { fs } = this;
    const { block, buffer, before } = hold;
    hold.after = fs.contentsOf(buffer);
    hold.releasedAt = fs.now - 1;
    task.holds.delete(buffer);
    for (const marked of fs.disk.area(block) === 'bitmap' ? fs.newlySet(block, before, hold.after) : []) {
      const address = buffer + fs.dataOffset + ((marked >>> 3) % fs.blockSize);
      task.transfer?.allocated.set(marked, { address, time: fs.now });
      this.callsOf(task).marked?.push(marked);
    }
    this.host.monitors.release(task, hold);
  }

  private startAllocation(): void {
    const task = this.host.task();
    const marked: number[] = [];
    this.callsOf(task).marked = marked;
    this.onReturn(task, (block) => {
      this.callsOf(task).marked = undefined;
      this.host.monitors.allocate(task, block, marked);
    });
  }

  private startTransfer(entry: number, direction: Transfer['direction']): void {
    const { fs, host, stackPointer } = this;
    const [task, address] = [host.task(), fs.word(stackPointer + 4)];
    if (task.transfer || elementAt(fs.inodes, address) !== address) return;
    const inode = fs.inode(address);
    const type = inode.get('type');
    if (type !== InodeType.file && type !== InodeType.directory) return;
    // Some kernels have a flag for user memory after the inode. The last three arguments are the same in all.
    const lengthAt = stackPointer + 4 * Math.max(4, this.code.parameterCount(entry));
    const offset = fs.word(lengthAt - 4);
    const transfer: Transfer = {
      direction,
      start: fs.now,
      inode: address,
      inum: inode.get('inum'),
      before: fs.raw(inode),
      memory: fs.word(lengthAt - 8),
      offset,
      length: fs.word(lengthAt),
      lengthAt,
      data: [],
      retaken: [],
      firstLogical: Math.floor(offset / fs.blockSize),
      blocks: new Map(),
      allocated: new Map(),
      result: undefined,
    };
    this.accesses.instrument(entry);
    host.monitors.startTransfer(task, transfer);
    task.transfer = transfer;
    if (direction === 'write') task.lastWrite = transfer;
    this.onReturn(task, (result) => {
      transfer.result = result | 0;
      host.monitors.endTransfer(task, transfer);
      task.transfer = undefined;
    });
  }

  private callerAt(site: number): string | undefined {
    return cached(this.callers, site | 0, () => {
      const entry = this.code.entryOf(site);
      if (entry === undefined || this.code.isService(entry)) return undefined;
      this.accesses.instrument(entry);
      return this.code.sourceFunction(site) ?? '??';
    });
  }

  /** At a function's first instruction. */
  private onReturn(task: Task, action: (result: number) => void): void {
    const to = this.fs.word(this.stackPointer);
    const { returns } = this.callsOf(task);
    const outer = returns.get(this.stackPointer + 4);
    // After a tail call, two functions return at once.
    const both = (result: number): void => {
      action(result);
      outer?.action(result);
    };
    returns.set(this.stackPointer + 4, { to, action: outer?.to === to ? both : action });
    if (this.returnSites.has(to)) return;
    this.returnSites.add(to);
    this.host.hook(to, () => this.arriveAt(to), 'first');
  }

  private arriveAt(address: number): void {
    const { returns } = this.callsOf(this.host.task());
    const open = returns.get(this.stackPointer);
    if (open?.to !== address) return;
    returns.delete(this.stackPointer);
    open.action(this.fs.kernel.machine.cpu.generalRegister(EAX));
  }

  private callsOf(task: Task): Calls {
    return cached(this.calls, task, () => ({ returns: new Map() }));
  }

  private get stackPointer(): number {
    return this.fs.kernel.machine.cpu.generalRegister(ESP);
  }
}
