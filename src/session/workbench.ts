// A machine with its instruments attached, and what the user has chosen to look at. Commands and views work on this.
import type { Machine } from '../../emulator/index.js';
import type { Debugger } from '../debugger/index.js';
import { type DebugInfo, evaluate, parseExpression, type Value } from '../debuginfo/index.js';
import type { Probes } from '../probes/index.js';
import type { Profiler } from '../profile/index.js';
import type { BuiltTree } from '../target/built-tree.js';
import { Changes } from './changes.js';
import { Driver, type Halt } from './driver.js';
import type { GuestConsole } from './guest-console.js';
import { attachInstruments, type Instruments } from './instruments.js';
import type { SessionOptions } from './options.js';
import { openTarget, type Target } from './target.js';
import type { Format } from './value-text.js';
import type { MemoryChoice } from './views/memory-source.js';
import { noteRegisters } from './views/registers.js';

export interface Display {
  id: number;
  expression: string;
  format?: Format;
}

export class Workbench {
  /** As the session was opened. Later builds lie in its temporary folder. */
  readonly firstTree?: BuiltTree;
  private instruments: Instruments;
  private closeTree?: () => void;
  readonly driver: Driver;
  readonly changes = new Changes();

  lastHalt?: Halt;
  stopNumber = 0;
  /** Whether the guest or its disk has ever been found at fault. */
  faulted = false;
  quitting = false;
  servesGdb = false;

  displays: Display[] = [];
  displayCount = 0;
  /** Empty while the tree follows `bmap`. */
  treeChoice: { path?: string; inum?: number } = {};
  memoryChoice: MemoryChoice = { place: { kind: 'follow' }, format: 'auto' };
  playDelayMs = 600;
  /** The source pane keeps this file while the guest runs. */
  shownSource?: { info: DebugInfo; file: string };
  /** What `list` last showed, and where it goes on. The source pane stays there until the next stop. */
  listing?: { info: DebugInfo; file: string; line: number; firstLine: number; nextLine: number };
  /** Where `x` goes on when it is given no address. */
  nextExamined?: { virtualAddress: number; format: string; size: number };

  constructor(
    readonly options: SessionOptions,
    target = openTarget(options),
  ) {
    this.firstTree = target.tree;
    this.instruments = attachInstruments(target, options);
    this.driver = new Driver(this.machine, this.debugger, this.console);
  }

  // `rebuild` replaces all of these, so do not keep them from one command to the next.

  get target(): Target {
    return this.instruments.target;
  }

  get machine(): Machine {
    return this.instruments.machine;
  }

  get probes(): Probes {
    return this.instruments.probes;
  }

  get profiler(): Profiler | undefined {
    return this.instruments.profiler;
  }

  get debugger(): Debugger {
    return this.instruments.debugger;
  }

  get console(): GuestConsole {
    return this.instruments.console;
  }

  /** Starts over at the first instruction of another build. `close` is called when that is replaced in its turn. */
  replaceTarget(target: Target, close: () => void): void {
    const { disk } = this.target;
    this.instruments = attachInstruments(target, this.options);
    disk.close?.();
    this.closeTree?.();
    this.closeTree = close;
    this.driver.attach(this.machine, this.debugger, this.console);
    this.lastHalt = this.shownSource = this.nextExamined = undefined;
    this.faulted = false;
    this.refocus();
  }

  /** Evaluates an expression that may not assign: views do it again and again, and looking must change nothing. */
  look(expression: string): Value {
    const context = { ...this.debugger.context(), write: undefined };
    return evaluate(parseExpression(expression, context.info), context);
  }

  /** Makes a halt the one that the views describe, and that the next is compared with. */
  settle(halt: Halt): void {
    this.lastHalt = halt;
    this.faulted ||= halt.reason.kind === 'fault' || halt.standstill === 'deadlock';
    this.changes.nextStop();
    noteRegisters(this);
    this.refocus();
  }

  /** The selected frame is another now. */
  refocus(): void {
    this.stopNumber++;
    this.listing = undefined;
  }
}
