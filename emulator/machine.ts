// The PC as its users see it: run it, look at it, give it input, save and restore it.
//
// The machine is deterministic. Its state at a time depends only on the kernel, the disk and the inputs before that
// time: not on the engine, on hooks, on snapshots, or on how the run was cut into calls of `run`.
import { applyInput } from './apply-input.js';
import { Board } from './board.js';
import { NEVER } from './clock.js';
import { CodeCache } from './cpu/code-cache.js';
import type { Trap } from './cpu/cpu.js';
import { MAX_INSTRUCTION_LENGTH } from './cpu/decoder.js';
import type { RaisedException } from './cpu/exceptions.js';
import { Unsupported } from './cpu/faults.js';
import { IF } from './cpu/flags.js';
import { Interpreter } from './cpu/interpreter.js';
import type { Cga } from './devices/cga.js';
import type { ConsoleLog } from './devices/console-log.js';
import type { Disk, SectorSource } from './devices/disk.js';
import { DEFAULT_LATENCY, type DiskLatency, type DiskRequest, type Ide } from './devices/ide.js';
import { SEMIHOSTING_PORT, semihosting } from './devices/semihosting.js';
import { powerOn } from './firmware.js';
import { type Hook, HookTable, ListenerList } from './hooks.js';
import { Inspector, MemoryReader } from './inspector.js';
import { DEFAULT_THRESHOLD } from './jit/planner.js';
import { Translator } from './jit/translator.js';
import { type Input, Journal, type JournalVersion } from './journal.js';
import type { BootImage } from './loader.js';
import { RAM_SIZE } from './memory/arena.js';
import type { WatchKind } from './memory/physical-memory.js';
import { type BoardState, hashBoard, restoreBoard, saveBoard, unsharedBytes } from './snapshot.js';
import { SpinDetector } from './spin-detector.js';

export type Engine = 'jit' | 'interpreter';

export interface MachineOptions {
  readonly kernel: BootImage;
  readonly disk: SectorSource;
  readonly engine?: Engine;
  readonly diskLatency?: DiskLatency;
  /** How often code must run before it is translated. With 0, all of it is, at first sight. */
  readonly translateAfter?: number;
}

export type MachineStop =
  | { readonly kind: 'time' }
  | { readonly kind: 'hook' }
  | { readonly kind: 'requested' }
  /** Only the timer or input can change anything. Reported once for each wait, which the next `run` then skips. */
  | { readonly kind: 'idle' }
  /** Halted or spinning with interrupts off. Each further `run` lets time pass and reports it again. */
  | { readonly kind: 'frozen' }
  /** The guest has turned the PC off. Time stands still until a power cycle. */
  | { readonly kind: 'power-off' }
  | { readonly kind: 'unsupported'; readonly feature: string; readonly eip: number; readonly bytes: Uint8Array }
  | { readonly kind: 'triple-fault'; readonly chain: readonly RaisedException[] };

export interface Snapshot {
  readonly clock: number;
  /** About how much memory it holds that another snapshot does not share; given none, all that it holds. */
  bytesNotIn(other: Snapshot | undefined): number;
  readonly board: BoardState;
  readonly journal: JournalVersion;
  readonly shutdown: readonly RaisedException[] | undefined;
}

export class Machine extends MemoryReader {
  readonly cpu: Inspector;
  readonly disk: Pick<Disk, 'sectorCount' | 'read' | 'writtenSectors'>;
  /** Drive 0, which may be `disk` itself. */
  readonly bootDisk: Machine['disk'];
  readonly ide: Pick<Ide, 'reads' | 'writes' | 'inspect' | 'recent'>;
  readonly console: Pick<ConsoleLog, 'length' | 'read'>;
  readonly cga: Pick<Cga, 'text'>;
  private readonly kernel: BootImage;
  private readonly board: Board;
  private readonly hooks: HookTable;
  private readonly interpreter: Interpreter;
  private readonly engine: Interpreter | Translator;
  private readonly spins: SpinDetector;
  private readonly journal = new Journal();
  private readonly diskListeners = new ListenerList<DiskRequest>();
  private readonly trapListeners = new ListenerList<Trap>();
  private readonly resetListeners = new ListenerList<void>();
  private waitReported = false;

  constructor(options: MachineOptions) {
    const { kernel, disk, engine = 'jit', diskLatency = DEFAULT_LATENCY, translateAfter = DEFAULT_THRESHOLD } = options;
    const board = new Board(disk, diskLatency, kernel.drive);
    super(board.cpu.mmu);
    const code = new CodeCache(board.cpu);
    this.kernel = kernel;
    this.board = board;
    this.hooks = new HookTable(board.clock);
    this.interpreter = new Interpreter(board.cpu, code, board.localApic, this.hooks);
    this.engine =
      engine === 'jit'
        ? new Translator(board.arena, board.cpu, code, this.interpreter, this.hooks, translateAfter)
        : this.interpreter;
    this.spins = new SpinDetector(board, this.interpreter, this.hooks);
    this.cpu = new Inspector(board.cpu);
    ({ disk: this.disk, bootDisk: this.bootDisk, ide: this.ide, console: this.console, cga: this.cga } = board);
    board.ide.onCompleted = (request) => this.diskListeners.call(request);
    board.cpu.onTrap = (trap) => {
      if (!this.trapListeners.isEmpty) this.hooks.defer(() => this.hooks.call(() => this.trapListeners.call(trap)));
    };
    if (kernel.semihosting) {
      board.bus.attachPorts(semihosting(kernel.semihosting, board.memory, board.console), SEMIHOSTING_PORT);
    }
    powerOn(board, kernel);
  }

  get clock(): number {
    return this.board.clock.now;
  }

  get instructions(): number {
    return this.clock - this.board.clock.otherTicks;
  }

  /** How many instructions have retired in translated code, replays included. */
  get translatedInstructions(): number {
    return this.engine instanceof Translator ? this.engine.retired : 0;
  }

  /** Whether there are typed bytes that the guest has not read. */
  get inputPending(): boolean {
    return this.board.uart.input.hasUnread || this.board.keyboard.input.hasUnread;
  }

  /** Runs until the clock shows `until`, or there is another reason to stop. */
  run(until: number): MachineStop {
    if (Math.floor(until) !== until) throw new RangeError(`${until} is not a whole number of ticks`);
    const { clock, power } = this.board;
    this.hooks.stop = undefined;
    for (;;) {
      if (power.requested === 'reset') this.reset();
      if (clock.fireDueTimers()) this.invalidateSpin();
      this.replayDueInputs();
      const { stop } = this.hooks;
      if (stop) return { kind: stop };
      if (this.interpreter.shutdown) return { kind: 'triple-fault', chain: this.interpreter.shutdown };
      if (power.requested === 'off') return { kind: 'power-off' };
      const wait = this.currentWait();
      if (wait === 'frozen' && clock.now >= until) return { kind: wait };
      if (clock.now >= until) return { kind: 'time' };
      const end = Math.min(until, clock.nextDue(), this.journal.nextTime);
      if (wait && (!this.waitReported || end === NEVER)) {
        this.waitReported = true;
        return { kind: wait };
      }
      try {
        this.advance(end);
      } catch (thrown) {
        if (thrown instanceof Unsupported) return this.unsupported(thrown.feature);
        throw thrown;
      }
    }
  }

  /** Calls the hooks of the instruction that is about to execute now, and ignores their wish to stop. */
  callHooks(): void {
    if (this.cpu.interruptDue || this.cpu.halted) return;
    this.hooks.stopsBefore((this.cpu.segmentBase('cs') + this.cpu.register('eip')) | 0);
    this.hooks.stop = undefined;
  }

  /** For listeners: makes `run` return at the end of the current tick. */
  requestStop(): void {
    this.hooks.requestStop('requested');
  }

  /**
   * Calls the hook once, just before each execution of the instruction at this address in any address space. If it
   * stops the machine, the next `run` goes on without calling it again. Like the other `on…` methods, this returns a
   * function that removes the hook.
   */
  onExecute(virtual: number, hook: Hook): () => void {
    this.spins.invalidate();
    return this.hooks.add(virtual, hook);
  }

  /** Calls the hook after each tick that accessed this range of RAM. */
  onAccess(physical: number, length: number, kind: WatchKind, hook: Hook): () => void {
    if (!(physical >= 0 && length > 0 && physical + length <= RAM_SIZE))
      throw new RangeError('only RAM can be watched');
    this.spins.invalidate();
    const call = (): void => this.hooks.call(hook);
    return this.board.memory.watch({ physical, length, kind, hit: () => this.hooks.defer(call) });
  }

  /** Calls the listener as each request completes. A write is on the disk by then. */
  onDisk(listener: (request: DiskRequest) => void): () => void {
    return this.diskListeners.add(listener);
  }

  /** Calls the listener after each tick that entered a handler. */
  onTrap(listener: (trap: Trap) => void): () => void {
    this.spins.invalidate();
    return this.trapListeners.add(listener);
  }

  /** Calls the listener when the guest has reset the PC, which is then at the kernel's first instruction. */
  onReset(listener: () => void): () => void {
    return this.resetListeners.add(listener);
  }

  /** Applies an input now and records it for replay. Inputs recorded for later times are dropped. */
  input(input: Input): void {
    this.apply(input);
    this.journal.record(this.clock, input);
  }

  save(): Snapshot {
    const board = saveBoard(this.board);
    const { shutdown } = this.interpreter;
    return {
      clock: this.clock,
      bytesNotIn: (other) => unsharedBytes(board, other?.board),
      board,
      journal: this.journal.save(),
      shutdown,
    };
  }

  /** The inputs recorded for later times are replayed as those come, unless `future` says to drop them. */
  restore(snapshot: Snapshot, future: 'keep' | 'drop' = 'keep'): void {
    this.invalidateSpin();
    restoreBoard(this.board, snapshot.board);
    this.interpreter.shutdown = snapshot.shutdown;
    this.journal.restore(snapshot.journal, snapshot.clock);
    if (future === 'drop') this.journal.dropFuture();
    this.hooks.rewind();
    this.spins.rewind();
    this.replayDueInputs();
  }

  stateHash(): string {
    return hashBoard(this.board);
  }

  private get isHalted(): boolean {
    return this.cpu.halted && !this.cpu.interruptDue;
  }

  private get isDeviceBusy(): boolean {
    return this.board.clock.nextDue(this.board.localApic.timer) !== NEVER;
  }

  private currentWait(): 'idle' | 'frozen' | undefined {
    const takesInterrupts = this.isHalted ? (this.board.cpu.flags & IF) !== 0 : this.spins.spin?.takesInterrupts;
    if (takesInterrupts === undefined || this.isDeviceBusy) return undefined;
    return takesInterrupts ? 'idle' : 'frozen';
  }

  /** Moves the clock towards `end`, before which no device acts. */
  private advance(end: number): void {
    const { clock } = this.board;
    const { spins } = this;
    if (this.isHalted) {
      clock.otherTicks += end - clock.now;
      clock.skip(end - clock.now);
      return;
    }
    if (spins.spin?.canSkip) clock.skip(end - clock.now - ((end - clock.now) % spins.spin.period));
    if (clock.now >= spins.nextSample) spins.sample(this.isDeviceBusy);
    if (!spins.spin) this.waitReported = false;
    clock.beginSlice(Math.min(end, spins.nextSample));
    if (spins.isProving) spins.run();
    else this.engine.run();
  }

  private reset(): void {
    this.apply({ kind: 'power-cycle' });
    this.resetListeners.call();
  }

  private replayDueInputs(): void {
    while (this.journal.nextTime <= this.clock) this.apply(this.journal.takeNext());
  }

  private apply(input: Input): void {
    this.invalidateSpin();
    applyInput(this.board, this.kernel, input);
    if (input.kind === 'power-cycle') this.interpreter.shutdown = undefined;
  }

  private invalidateSpin(): void {
    this.spins.invalidate();
    this.waitReported = false;
  }

  private unsupported(feature: string): MachineStop {
    const eip = this.cpu.register('eip');
    const start = this.cpu.segmentBase('cs') + eip;
    let bytes: Uint8Array | undefined;
    for (let length = MAX_INSTRUCTION_LENGTH; !bytes; length--) bytes = this.readVirtual(start, length);
    return { kind: 'unsupported', feature, eip, bytes };
  }
}
