// What a monitor is: a set of handlers for the events that it cares about. See "Adding a monitor" in the architecture.
import type { FileSystemView } from './file-system.js';
import type { LayoutKnowledge } from './layout-knowledge.js';
import type { Hold, Task, Transfer } from './task.js';
import type { ViolationReport } from './violation.js';

/** A load or a store by file-system code, which is about to happen. A call of `memmove` is one of each. */
export interface Access {
  address: number;
  size: number;
  isStore: boolean;
  /** The pointer from which the address was computed. */
  base: number;
}

/** A call of `bread` by file-system code, which has not done anything yet. */
export interface BlockRequest {
  block: number;
  /** Where that argument lies, if it is on the stack. */
  argumentAt: number | undefined;
  /** Set if `readi` or `writei` itself asks, and so takes the block to hold this part of the file. */
  logical?: number;
}

export interface Monitor {
  /** bmap is called for a logical block. */
  map?(task: Task, logical: number): void;
  request?(task: Task, request: BlockRequest): void;
  release?(task: Task, hold: Hold): void;
  /** `brelse`, `log_write` or `bwrite` is called with this pointer, which need not be that of a buffer. */
  pass?(task: Task, name: string, buffer: number): void;
  access?(task: Task, access: Access): void;
  /** `balloc` returns. `marked` are the blocks whose bits it has set. */
  allocate?(task: Task, block: number, marked: number[]): void;
  startTransfer?(task: Task, transfer: Transfer): void;
  endTransfer?(task: Task, transfer: Transfer): void;
  /** The process calls `end_op`, or its system call is over. */
  endOperation?(task: Task): void;
}

export interface MonitorContext {
  readonly fs: FileSystemView;
  readonly layouts: LayoutKnowledge;
  /** The kernel's MAXOPBLOCKS, if that is known. */
  readonly maxOpBlocks: number | undefined;
  report(task: Task, violation: ViolationReport): void;
}

/** A monitor keeps its state by Task, in a WeakMap, so that nothing is left of it when the machine goes back. */
export type MonitorFactory = (context: MonitorContext) => Monitor;

/** Hands each event to every monitor in turn. */
export class MonitorSet implements Required<Monitor> {
  /** A list is replaced when it changes, since a handler may take its own monitor out. */
  private readonly handlers: { [Event in keyof Monitor]?: NonNullable<Monitor[Event]>[] } = {};

  /** Returns a function that takes the monitor out again. */
  add(monitor: Monitor): () => void {
    const lists: Record<string, unknown[] | undefined> = this.handlers;
    const own = Object.entries(monitor);
    for (const [event, handle] of own) lists[event] = [...(lists[event] ?? []), handle];
    return () => {
      for (const [event, handle] of own) lists[event] = lists[event]?.filter((other) => other !== handle);
    };
  }

  map(task: Task, logical: number): void {
    for (const handle of this.handlers.map ?? []) handle(task, logical);
  }

  request(task: Task, request: BlockRequest): void {
    for (const handle of this.handlers.request ?? []) handle(task, request);
  }

  release(task: Task, hold: Hold): void {
    for (const handle of this.handlers.release ?? []) handle(task, hold);
  }

  pass(task: Task, name: string, buffer: number): void {
    for (const handle of this.handlers.pass ?? []) handle(task, name, buffer);
  }

  access(task: Task, access: Access): void {
    for (const handle of this.handlers.access ?? []) handle(task, access);
  }

  allocate(task: Task, block: number, marked: number[]): void {
    for (const handle of this.handlers.allocate ?? []) handle(task, block, marked);
  }

  startTransfer(task: Task, transfer: Transfer): void {
    for (const handle of this.handlers.startTransfer ?? []) handle(task, transfer);
  }

  endTransfer(task: Task, transfer: Transfer): void {
    for (const handle of this.handlers.endTransfer ?? []) handle(task, transfer);
  }

  endOperation(task: Task): void {
    for (const handle of this.handlers.endOperation ?? []) handle(task);
  }
}
