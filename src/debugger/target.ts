// The machine together with what is known about the code in it.
import type { Machine } from '../../emulator/index.js';
import type { DebugInfo, Guest } from '../debuginfo/index.js';
import type { Probes } from '../probes/index.js';
import { KERNEL_STACK_BYTES } from '../probes/kernel/kernel.js';
import { isRegister } from './registers.js';

export const KERNEL_BASE = 0x80000000;

/**
 * One activation of one instruction. `sp` tells recursive calls apart, and kernel stacks too. User programs share
 * their addresses, so there `process`, the top of the kernel stack, is needed as well. In the kernel it is 0.
 */
export interface ThreadPosition {
  pc: number;
  sp: number;
  process: number;
}

/** The user programs, by the name that their processes have. A `Map` will do. */
export interface Programs {
  get(name: string): DebugInfo | undefined;
  keys(): Iterable<string>;
}

export class Target {
  readonly guest: Guest;

  constructor(
    readonly machine: Machine,
    readonly kernel: DebugInfo,
    readonly programs: Programs,
    readonly probes: Probes,
  ) {
    this.guest = {
      read: (address, length) => machine.readVirtual(address, length),
      read32: (address) => machine.readVirtual32(address),
      register: (name) => (isRegister(name) ? machine.cpu.register(name) : undefined),
    };
  }

  get pc(): number {
    return this.machine.cpu.register('eip');
  }

  get sp(): number {
    return this.machine.cpu.register('esp');
  }

  get inUserMode(): boolean {
    return this.machine.cpu.cpl === 3;
  }

  get position(): ThreadPosition {
    return { pc: this.pc, sp: this.sp, process: this.inUserMode ? this.machine.cpu.kernelStackTop() : 0 };
  }

  /** The top of the running process's kernel stack, or 0 on a stack of no process's (boot, xv6's scheduler). */
  get thread(): number {
    const top = this.machine.cpu.kernelStackTop();
    return this.inUserMode || (this.sp <= top && this.sp > top - KERNEL_STACK_BYTES) ? top : 0;
  }

  /** `slack` allows for a function that pops a word more than its return address. */
  isAt(position: ThreadPosition, slack = 0): boolean {
    const { pc, sp, process } = this.position;
    return pc === position.pc && process === position.process && sp >= position.sp && sp <= position.sp + slack;
  }

  /** The name of the program whose address space is loaded. */
  get programName(): string | undefined {
    return this.probes.currentProcess()?.name;
  }

  /** The kernel, unless the address lies in the code of the running program. */
  infoAt(address: number): DebugInfo {
    if (this.kernel.hasCode(address)) return this.kernel;
    const program = this.programs.get(this.programName ?? '');
    return program?.hasCode(address) ? program : this.kernel;
  }

  /** The physical ranges behind a virtual one, which may span pages. Undefined if any of it is not mapped. */
  physicalRanges(virtual: number, length: number): { physical: number; length: number }[] | undefined {
    const ranges = [];
    for (let done = 0; done < length; ) {
      const physical = this.machine.translate(virtual + done);
      if (physical === undefined) return undefined;
      const part = Math.min(length - done, 4096 - (physical % 4096));
      ranges.push({ physical, length: part });
      done += part;
    }
    return ranges;
  }
}
