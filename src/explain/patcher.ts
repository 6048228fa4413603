// Runs the machine with one instruction changed. The guest's code stays as it is: the machine is stopped at the
// instruction, and its registers or its memory are set from outside.
import type { Machine, MachineStop } from '../../emulator/index.js';
import { addressOf, type Effects, type MemoryOperand } from '../debuginfo/code/effects.js';
import { REGISTERS } from '../debuginfo/guest.js';
import { cached } from '../debuginfo/maps.js';
import { type Change, flagsOfComparison } from './changes.js';
import { wordOf } from './step.js';

export interface Patch {
  effects: Effects;
  change: Change;
  /** The one execution to change. Left out, all are. */
  time?: number;
}

const [ZF, SF] = [0x40, 0x80];
/** Each execution that is changed counts as this many ticks of work, which is about what it costs. */
export const TICKS_PER_PATCH = 2000;

/** The instructions that a patch changes at every execution. */
function instructionsOf(patch: Patch | undefined): Effects[] {
  if (!patch || patch.time !== undefined) return [];
  return [patch.effects, ...((patch.change.kind === 'operand' && patch.change.alsoAt) || [])];
}

export class Patcher {
  patch: Patch | undefined;
  /** How many executions have been changed. */
  count = 0;
  private readonly hooks = new Map<number, () => void>();
  /** The instruction at which a hook has stopped the machine. */
  private due: Effects | undefined;

  constructor(private readonly machine: Machine) {}

  /** Hooks stay from one patch to the next, since moving one has code translated anew. */
  use(patch: Patch | undefined): void {
    this.patch = patch;
    this.due = undefined;
    if (!patch || patch.time !== undefined) return;
    if (!this.hooks.has(patch.effects.address)) this.unhook();
    for (const { address } of instructionsOf(patch)) {
      const stopIfDue = (): boolean => {
        const isKernel = this.machine.cpu.cpl === 0;
        this.due = instructionsOf(this.patch).find((effects) => isKernel && effects.address === address);
        return this.due !== undefined;
      };
      cached(this.hooks, address, () => this.machine.onExecute(address, stopIfDue));
    }
  }

  close(): void {
    this.unhook();
    this.patch = undefined;
  }

  private unhook(): void {
    for (const remove of this.hooks.values()) remove();
    this.hooks.clear();
  }

  /** Like the machine's own `run`, but it may return early. */
  readonly run = (until: number): MachineStop => {
    const { machine, patch } = this;
    if (patch && (this.due || patch.time === machine.clock)) return this.apply(this.due ?? patch.effects, patch.change);
    const isAhead = patch?.time !== undefined && patch.time > machine.clock;
    return machine.run(isAhead ? Math.min(until, patch.time ?? until) : until);
  };

  private apply(effects: Effects, change: Change): MachineStop {
    const { machine } = this;
    const { address, length, target = 0 } = effects;
    this.due = undefined;
    this.count++;
    const registers = REGISTERS.map((name) => machine.cpu.register(name));
    const place = (operand: MemoryOperand): number => addressOf(operand, (register) => registers[register]);
    const word = (at: number): number => machine.readVirtual32(at) ?? 0;
    if (change.kind === 'skip') this.set('eip', address + length);
    if (change.kind === 'operand') this.set(REGISTERS[change.register], change.compute(registers));
    const operand = effects.load ?? effects.store;
    const bytes = operand && machine.readVirtual(place(operand), operand.size);
    const [loaded, flags] = [bytes && wordOf({ bytes }), machine.cpu.register('eflags')];
    const isTaken = change.kind === 'branch' && change.isTaken(flags);
    let stop: MachineStop;
    const until = machine.clock + 1;
    do stop = machine.run(until);
    while (machine.clock < until && (stop.kind === 'hook' || stop.kind === 'requested'));

    if (change.kind === 'branch') this.set('eip', isTaken ? target : address + length);
    else if (change.kind === 'bound')
      this.set(
        'eflags',
        flagsOfComparison(machine.cpu.register('eflags'), loaded ?? registers[effects.reads[0]], change.value),
      );
    // After an exception there is no result.
    else if (machine.cpu.register('eip') !== address + length) return stop;
    else if (change.kind === 'operand' && !effects.writes.includes(change.register)) {
      this.set(REGISTERS[change.register], registers[change.register]);
    } else if (change.kind === 'result') {
      const compute = (result: number): number => change.compute({ registers, flags, loaded, result, word }) >>> 0;
      const value =
        change.register === undefined
          ? this.replaceStored(effects, place, compute)
          : this.replaceRegister(change.register, compute);
      const others = machine.cpu.register('eflags') & ~(ZF | SF);
      if (effects.writesFlags) this.set('eflags', others | (value === 0 ? ZF : 0) | (value >>> 31 ? SF : 0));
    }
    return stop;
  }

  private replaceRegister(register: number, compute: (result: number) => number): number {
    const value = compute(this.machine.cpu.register(REGISTERS[register]));
    this.set(REGISTERS[register], value);
    return value;
  }

  private replaceStored(
    { store }: Effects,
    place: (operand: MemoryOperand) => number,
    compute: (result: number) => number,
  ): number {
    const { machine } = this;
    const physical = store && machine.translate(place(store));
    const bytes = store && physical !== undefined ? machine.readPhysical(physical, store.size) : undefined;
    if (!bytes || physical === undefined) return 0;
    const value = compute(Buffer.from(bytes).readUIntLE(0, bytes.length));
    machine.input({ kind: 'memory', physical, bytes: bytes.map((_, index) => value >>> (8 * index)) });
    return value;
  }

  private set(name: (typeof REGISTERS)[number] | 'eflags', value: number): void {
    this.machine.input({ kind: 'register', name, value });
  }
}
