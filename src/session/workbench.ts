// A machine with its instruments attached, and what the user has chosen to look at. Commands and views work on this.
import { Machine } from '../../emulator/index.js';
import { Debugger } from '../debugger/index.js';
import { type DebugInfo, evaluate, parseExpression, type Value } from '../debuginfo/index.js';
import { Probes } from '../probes/index.js';
import { Profiler } from '../profile/index.js';
import { Changes } from './changes.js';
import { Driver, type Halt } from './driver.js';
import { GuestConsole } from './guest-console.js';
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
  readonly target: Target;
  readonly machine: Machine;
  readonly probes: Probes;
  readonly profiler?: Profiler;
  readonly debugger: Debugger;
  readonly console: GuestConsole;
  readonly driver: Driver;
  readonly changes = new Changes();

  lastHalt?: Halt;
  stopNumber = 0;
  /** Whether the guest or its disk has ever been found at fault. */
  faulted = false;
  quitting = false;

  displays: Display[] = [];
  displayCount = 0;
  /** Empty while the tree follows `bmap`. */
  treeChoice: { path?: string; inum?: number } = {};
  memoryChoice: MemoryChoice = { place: { kind: 'follow' }, format: 'auto' };
  playDelayMs = 600;
  /** The source pane keeps this file while the guest runs. */
  shownSource?: { info: DebugInfo; file: string };
  /** What `list` last showed, and where it goes on. The source pane stays there until the next stop. */
  listing?: { info: DebugInfo; file: string; line: number; nextLine: number };
  /** Where `x` goes on when it is given no address. */
  nextExamined?: { virtualAddress: number; format: string; size: number };

  constructor({ record = 'everything', ...options }: SessionOptions, target = openTarget(options)) {
    this.target = target;
    const { boot, disk, kernel, programs } = this.target;
    const machine = new Machine({ kernel: boot, disk, engine: options.engine });
    const probes = new Probes(machine, kernel, { trace: record !== 'nothing' });
    if (record !== 'nothing') this.profiler = new Profiler(machine, probes, kernel, (name) => programs.get(name));
    this.machine = machine;
    this.probes = probes;
    this.debugger = new Debugger({ machine, kernel, programs, probes, history: record === 'everything' });
    this.console = new GuestConsole(this.target, machine, probes, this.debugger);
    this.driver = new Driver(machine, this.debugger, this.console);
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
