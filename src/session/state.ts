// All that a session holds: the machine with its instruments, the last stop, and what the user has chosen to see.
// Command handlers and view builders work on it. Outside src/session/ it is seen only as an `SessionInspector`.

import type { Machine } from '../../emulator/index.js';
import { type BlockSource, withOverlay } from '../../mkfs/index.js';
import type { Debugger } from '../debugger/index.js';
import { type DebugInfo, evaluateText, type Value, type ValueFormat } from '../debuginfo/index.js';
import type { QuotedRow } from '../explain/chain-text.js';
import type { FaultWatch } from '../explain/fault-trigger.js';
import type { Probes } from '../probes/index.js';
import { ProgramProbes } from '../probes/program/program-probes.js';
import type { Profiler } from '../profile/index.js';
import type { BuiltTree } from '../target/built-tree.js';
import { ChangeTracker } from './change-tracker.js';
import { Driver, type SessionStop } from './driver.js';
import type { GuestConsole } from './guest-console.js';
import type { SessionInspector } from './inspector.js';
import { attachInstruments, type Instruments } from './instruments.js';
import type { ReplayFinder, SessionOptions } from './options.js';
import type { OutputLine } from './output.js';
import { type LoadedTarget, openTarget } from './target.js';
import type { MemoryChoice } from './views/memory-source.js';
import { noteRegisters } from './views/registers.js';

export interface AutoDisplay {
  id: number;
  expression: string;
  format?: ValueFormat;
}

export class SessionState implements SessionInspector {
  /** The tree that the session was opened with. Later builds are made inside its temporary folder. */
  readonly firstTree?: BuiltTree;
  private instruments: Instruments;
  private closeTree?: () => void;
  private attachFaultWatch?: () => void;
  faults?: FaultWatch;
  readonly driver = new Driver(this);
  readonly changes = new ChangeTracker();

  lastStop?: SessionStop;
  stopNumber = 0;
  faulted = false;
  quitting = false;
  servesGdb = false;

  displays: AutoDisplay[] = [];
  displayCount = 0;
  /** Empty while the tree follows `bmap`. */
  treeChoice: { path?: string; inum?: number } = {};
  memoryChoice: MemoryChoice = { place: { kind: 'follow' }, format: 'auto' };
  playDelayMs = 600;
  /** The source pane keeps this file while the guest runs. */
  shownSource?: { info: DebugInfo; file: string };
  /** What `list` last showed, and where it goes on. The source pane stays there until the next stop. */
  listing?: { info: DebugInfo; file: string; line: number; firstLine: number; nextLine: number };
  /** The chain that was printed last, how many new futures there had been by then, and what `why` alone repeats. */
  chain?: { rows: QuotedRow[]; branches: number; output?: OutputLine[] };
  /** Where `x` goes on when it is given no address. */
  nextExamined?: { virtualAddress: number; format: string; size: number };

  constructor(
    readonly options: SessionOptions,
    target = openTarget(options),
    readonly findReplay?: ReplayFinder,
  ) {
    this.firstTree = target.tree;
    this.instruments = attachInstruments(target, options);
  }

  // `rebuild` replaces all of these, so do not keep them from one command to the next.

  get target(): LoadedTarget {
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

  /** Loads the monitors, which only `catch fault` needs. */
  async prepareFaultWatch(): Promise<void> {
    if (this.faults) return;
    const { FaultWatch } = await import('../explain/fault-trigger.js');
    this.attachFaultWatch = () => {
      const faults = new FaultWatch(this.machine, this.target.kernel, this.debugger.history);
      this.debugger.breakpoints.faultTrigger = () => faults.trigger();
      this.faults = faults;
    };
    this.attachFaultWatch();
  }

  /** Starts over at the first instruction of another build. `close` is called when that build is replaced too. */
  replaceTarget(target: LoadedTarget, close: () => void): void {
    const { disk } = this.target;
    this.instruments = attachInstruments(target, this.options);
    this.attachFaultWatch?.();
    disk.close?.();
    this.closeTree?.();
    this.closeTree = close;
    this.lastStop = this.chain = this.shownSource = this.nextExamined = undefined;
    this.faulted = false;
    this.noteFrameChange();
  }

  currentDisk(): BlockSource {
    if (this.probes instanceof ProgramProbes) return this.probes.image() ?? this.target.disk;
    return withOverlay(this.target.disk, this.machine.disk);
  }

  peek(expression: string): Value {
    return evaluateText(expression, { ...this.debugger.context(), write: undefined });
  }

  /** From now on the views describe this stop, and mark what has changed since the one before. */
  recordStop(stop: SessionStop): void {
    this.lastStop = stop;
    this.faulted ||= stop.reason.kind === 'fault' || stop.blocked === 'deadlock';
    this.changes.nextStop();
    noteRegisters(this);
    this.noteFrameChange();
  }

  /** Makes the panes follow the selected frame again. */
  noteFrameChange(): void {
    this.stopNumber++;
    this.listing = undefined;
  }
}
