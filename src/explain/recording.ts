// Runs one process through a stretch of time, an instruction at a time, and notes where each value came from.
// Interrupts, services and long loops are passed at full speed, so a recording has hundreds of steps, not millions.
import type { Machine, MachineStop } from '../../emulator/index.js';
import { addressOf, type Effects, type MemoryOperand } from '../debuginfo/code/effects.js';
import { CALLEE_SAVED, EAX, EBP, ECX, ESP, REGISTERS } from '../debuginfo/guest.js';
import type { KernelCode } from '../monitor/kernel-code.js';
import type { StatementTrace, Writers } from './statements.js';
import { type Activation, type MemoryAccess, type Step, wordOf } from './step.js';

const MAX_STEPS = 20_000;
const MAX_ACCESS_BYTES = 8192;
/** After this many rounds without a call, the rest of a loop is passed over. */
export const LOOP_ROUNDS = 40;
const FLAGS = 8;
const ARGUMENT_BYTES = 32;

export class Recording {
  readonly steps: Step[] = [];
  /** The step that last wrote each register, and the flags after them. */
  private writers: (Step | undefined)[] = [];
  /** For each byte of memory, the steps that wrote it, oldest first. */
  private readonly stores = new Map<number, Step[]>();
  private readonly callers: { activation: Activation; writers: (Step | undefined)[]; branch: Step | undefined }[] = [];
  private activation: Activation;
  private branch: Step | undefined;
  /** How often each instruction has run since the last call. */
  private rounds = new Map<number, number>();

  private readonly latestWriters: Writers = {
    ofRegister: (register) => this.writers[register],
    ofMemory: (address) => this.stores.get(address)?.at(-1),
  };

  /** Records from the machine's present time. `isOpaque` says which calls to step over, given where they lead. */
  constructor(
    private readonly machine: Machine,
    private readonly code: KernelCode,
    readonly trace: StatementTrace,
    private readonly end: number,
    private readonly isOpaque: (entry: number) => boolean,
    private readonly loopRounds = LOOP_ROUNDS,
  ) {
    const { cpl } = machine.cpu;
    this.activation = this.activate(undefined);
    while (machine.clock < end && this.steps.length < MAX_STEPS && machine.cpu.cpl === cpl && this.advance());
  }

  /** The last step at or before a time. */
  stepAt(time: number): Step | undefined {
    return this.covers(time) ? this.steps.findLast((step) => step.time <= time) : undefined;
  }

  /** The last step before a time that wrote to this byte. */
  writerOf(address: number, before: number): Step | undefined {
    return this.covers(before) ? this.stores.get(address)?.findLast(({ time }) => time < before) : undefined;
  }

  /** The last step before a time that wrote this register. */
  writerOfRegister(register: number, before: number): Step | undefined {
    const writes = ({ effects, callee }: Step): boolean =>
      callee ? register === EAX : effects.writes.includes(register);
    return this.covers(before) ? this.steps.findLast((step) => step.time < before && writes(step)) : undefined;
  }

  /** Of a time after its last step, a recording that was cut short knows nothing. */
  private covers(time: number): boolean {
    return this.steps.length < MAX_STEPS || time <= this.steps[MAX_STEPS - 1].time;
  }

  /** Returns whether the recording can go on. */
  private advance(): boolean {
    const { machine, code } = this;
    const [pc, sp] = [this.register('eip'), this.register('esp')];
    if (machine.cpu.interruptDue) return runUntil(machine, machine.clock + 1) && this.runTo([pc], sp);
    if (!code.info.hasCode(pc)) return false;
    const step = this.begin(code.effectsAt(pc));
    this.steps.push(step);
    this.trace.note(step, this.latestWriters);
    if (!runUntil(machine, machine.clock + 1)) return false;
    this.finish(step);
    const { flow } = step.effects;
    const isCall =
      flow === 'call' || (flow === 'jump' && code.entryOf(step.next) === step.next && code.entryOf(pc) !== step.next);
    if (isCall && (code.isCopier(step.next) || this.isOpaque(step.next))) return this.stepOver(step);
    if (flow === 'call') this.enter(step);
    else if (flow === 'return') this.leave();
    else if (flow === 'branch') this.branch = step;
    return this.leaveLongLoop(pc);
  }

  private begin(effects: Effects): Step {
    const registers = this.registers();
    const step: Step = {
      ...{ time: this.machine.clock, effects, activation: this.activation, previousBranch: this.branch },
      ...{ registers, after: registers, flags: this.register('eflags'), next: effects.address },
      ...{ inputs: [], addressInputs: [], users: [], usedRegisters: [] },
    };
    if (this.code.isUnoptimised(effects.address))
      step.frame = this.read(registers[ESP], this.activation.stackPointer + ARGUMENT_BYTES - registers[ESP]);
    for (const register of effects.reads) this.readRegister(step, register, step.inputs);
    if (effects.readsFlags && !effects.repeats) this.readRegister(step, FLAGS, step.inputs);
    for (const { base, index } of [effects.load, effects.store].filter((operand) => operand !== undefined)) {
      for (const register of [base, index]) if (register >= 0) this.readRegister(step, register, step.addressInputs);
    }
    if (effects.load && effects.flow !== 'return') this.readMemory(step, this.accessOf(step, effects.load));
    const target = effects.store && !effects.repeats ? this.accessOf(step, effects.store) : undefined;
    const isArgument =
      effects.store?.base !== EBP && Math.abs((target?.address ?? 0) - registers[ESP]) < ARGUMENT_BYTES;
    if (target && !isArgument) step.replaced = wordOf(target);
    return step;
  }

  private finish(step: Step): void {
    const { writes, writesFlags, store, flow } = step.effects;
    step.after = this.registers();
    step.next = this.register('eip');
    for (const register of writes) this.writers[register] = step;
    if (writesFlags) this.writers[FLAGS] = step;
    if (store && flow !== 'call') this.noteStore(step, this.accessOf(step, store));
  }

  private accessOf({ effects, registers }: Step, operand: MemoryOperand): MemoryAccess {
    const address = addressOf(operand, (register) => registers[register]);
    return this.read(address, operand.size * (effects.repeats ? registers[ECX] : 1));
  }

  private read(address: number, size: number): MemoryAccess {
    return {
      address,
      bytes: this.machine.readVirtual(address, Math.max(0, Math.min(size, MAX_ACCESS_BYTES))) ?? new Uint8Array(),
    };
  }

  private readRegister(step: Step, register: number, list: Step[]): void {
    const writer = this.writers[register];
    if (!writer || register === ESP) return;
    if (register !== FLAGS && !writer.usedRegisters.includes(register)) writer.usedRegisters.push(register);
    link(step, writer, list);
  }

  private readMemory(step: Step, load: MemoryAccess): void {
    const { address, bytes } = load;
    const { start, stackPointer } = this.activation;
    const isLocal = address < stackPointer && address >= step.registers[ESP];
    step.load = load;
    for (const [offset, byte] of bytes.entries()) {
      const writer = this.stores.get(address + offset)?.at(-1);
      const stored = writer?.store?.bytes[address + offset - writer.store.address];
      if (isLocal && this.activation.isWhole && (!writer || writer.time < start)) step.origin = 'unset';
      else if (writer && stored === byte) link(step, writer, step.inputs);
      else if (writer?.store?.address === address)
        Object.assign(step, { origin: 'foreign', overwritten: wordOf(writer.store) });
    }
  }

  private noteStore(step: Step, store: MemoryAccess): void {
    step.store = store;
    for (let address = store.address; address < store.address + store.bytes.length; address++) {
      const earlier = this.stores.get(address);
      if (earlier) earlier.push(step);
      else this.stores.set(address, [step]);
    }
  }

  /** The call becomes one step, whose inputs are its arguments. A copier's also has the bytes that it moves. */
  private stepOver(step: Step): boolean {
    const { machine, code } = this;
    const sp = this.register('esp');
    const [returnTo, to, from, size] = [0, 4, 8, 12].map((offset) => machine.readVirtual32(sp + offset) ?? 0);
    const parameters = code.parameterCount(step.next);
    const isCopier = code.isCopier(step.next);
    step.callee = step.next;
    for (let index = 1; index <= parameters; index++) {
      const writer = this.stores.get(sp + 4 * index)?.at(-1);
      const isPassed = writer && (step.effects.flow === 'jump' || writer.time >= this.activation.start);
      if (isPassed) link(step, writer, step.inputs);
    }
    if (isCopier && code.sourceFunction(step.next) !== 'memset') this.readMemory(step, this.read(from, size));
    step.origin = undefined;
    if (!this.runTo([returnTo], sp + 4)) return false;
    step.after = this.registers();
    this.writers[EAX] = step;
    if (isCopier) this.noteStore(step, this.read(to, size));
    if (step.effects.flow === 'jump') this.leave();
    this.rounds = new Map();
    return true;
  }

  private enter(call: Step): void {
    this.callers.push({ activation: this.activation, writers: [...this.writers], branch: this.branch });
    this.activation = this.activate(call);
    this.branch = undefined;
    this.rounds = new Map();
  }

  /** Saving and restoring a register is no part of its value's story. */
  private leave(): void {
    const caller = this.callers.pop();
    for (const register of CALLEE_SAVED) this.writers[register] = caller?.writers[register];
    this.activation = caller?.activation ?? this.activate(undefined);
    this.branch = caller?.branch;
  }

  private activate(call: Step | undefined): Activation {
    const pc = this.register('eip');
    const isWhole = call !== undefined || this.code.entryOf(pc) === pc;
    return { call, stackPointer: this.register('esp'), start: this.machine.clock, isWhole };
  }

  /** The values that the loop leaves are then put down to its last recorded round. */
  private leaveLongLoop(pc: number): boolean {
    const count = (this.rounds.get(pc) ?? 0) + 1;
    this.rounds.set(pc, count);
    const nodes = count > this.loopRounds ? this.code.info.flowGraphAt(pc)?.nodes : undefined;
    if (!nodes) return true;
    const body = new Set([...this.rounds].flatMap(([address, times]) => (times > 1 ? [address] : [])));
    const exits = [...body]
      .flatMap((address) => nodes.get(address)?.next ?? [])
      .filter(({ address }) => !body.has(address));
    this.rounds = new Map();
    if (!body.has(this.register('eip'))) return true;
    return this.runTo(
      exits.map(({ address }) => address),
      this.register('esp'),
    );
  }

  /** Runs at full speed until the CPU is at one of the addresses, on the same stack. */
  private runTo(addresses: number[], sp: number): boolean {
    const { machine, end } = this;
    const hasArrived = (): boolean => addresses.includes(this.register('eip')) && this.register('esp') === sp;
    const removers = addresses.map((address) => machine.onExecute(address, hasArrived));
    while (!hasArrived() && machine.clock < end && !isFinal(machine.run(end).kind));
    for (const remove of removers) remove();
    return hasArrived();
  }

  private register(name: 'eip' | 'esp' | 'eflags'): number {
    return this.machine.cpu.register(name);
  }

  private registers(): number[] {
    return REGISTERS.slice(0, FLAGS).map((name) => this.machine.cpu.register(name));
  }
}

function link(step: Step, writer: Step, list: Step[]): void {
  if (list.includes(writer)) return;
  list.push(writer);
  writer.users.push(step);
}

/** Passes over the stops on the way. Returns whether the machine can go on. */
export function runUntil(
  machine: Machine,
  time: number,
  run = (until: number): MachineStop => machine.run(until),
): boolean {
  while (machine.clock < time) if (isFinal(run(time).kind)) return false;
  return true;
}

/** Whether the machine can go no further after a stop of this kind. */
export function isFinal(kind: string): boolean {
  return kind === 'frozen' || kind === 'unsupported' || kind === 'triple-fault' || kind === 'power-off';
}
