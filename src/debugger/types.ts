// What the debugger takes and reports.
import type { Frame, Guest, Site, Value } from '../debuginfo/index.js';
import type { KernelEvent } from '../probes/views.js';

export type TimeDirection = 'forward' | 'backward';

/**
 * - `running`: the guest is at work. It may be looked at and typed to.
 * - `idle`: the same, but it waits for input or for the timer.
 * - `seeking`: the machine is visiting some other time, and must be left alone.
 */
export type OperationProgress = { kind: 'running' } | { kind: 'idle' } | { kind: 'seeking'; fraction: number };

/** Work that pauses every few milliseconds, so that whoever drives it stays responsive. */
export type Operation<T = DebuggerStop> = Generator<OperationProgress, T, void>;

export type WatchAccess = 'write' | 'read' | 'any';

export type BreakpointSpec =
  | { kind: 'code'; location: string }
  | { kind: 'watch'; expression: string; access?: WatchAccess }
  | { kind: 'memory'; address: number; length: number; access: WatchAccess }
  | { kind: 'block'; diskBlock: number }
  | { kind: 'catch'; event: 'expand' | 'commit' | 'disk' | 'fault' }
  | { kind: 'catch'; event: 'syscall'; name?: string };

export interface Breakpoint {
  readonly id: number;
  readonly spec: BreakpointSpec;
  readonly description: string;
  /** The instructions that it stops at. Optimised code may have several for one function or line. */
  readonly sites: Site[];
  /** The user program that it belongs to. */
  readonly program?: string;
  readonly temporary: boolean;
  condition?: string;
  enabled: boolean;
  ignoreCount: number;
  hits: number;
}

/** A watched value before and after a write, whichever way time was running. */
export interface ValueChange {
  old: string;
  new: string;
}

export type FaultKind = 'panic' | 'frozen' | 'stuck' | 'unsupported' | 'triple-fault' | 'program';

export type StopReason =
  | { kind: 'step'; newFrame: boolean }
  | { kind: 'breakpoint'; breakpoint: Breakpoint; detail?: string; change?: ValueChange }
  | { kind: 'finish'; value?: Value }
  | { kind: 'expansion'; detail: string }
  | { kind: 'wrote'; detail: string }
  | { kind: 'arrived' }
  | { kind: 'done' }
  | { kind: 'interrupted' }
  | { kind: 'history-start' }
  /** `status` is that of a program that has run without a kernel. */
  | { kind: 'power-off'; status?: number }
  /** The kernel is ending a program because of an exception. The guest can go on. */
  | { kind: 'killed'; message: string }
  | { kind: 'fault'; fault: FaultKind; message: string };

export interface DebuggerStop {
  reason: StopReason;
  /** Further sentences for the user. */
  notes: string[];
}

export type TrapKind = 'system call' | 'interrupt' | 'exception';

export interface StackFrame extends Frame {
  user: boolean;
  guest: Guest;
  /** The trap that led from this frame into the one before it in the backtrace. */
  enteredBy?: TrapKind;
}

/** A place that holds a disk block's number: a slot of a table block, or of an inode's `addrs`. */
export type SlotRef = { diskBlock: number; slot: number } | { inum: number; slot: number };

export interface Timeline {
  /** The expansions and commits, with what each was. */
  events: KernelEvent[];
  crashes: number[];
  marks: { name: string; time: number }[];
}
