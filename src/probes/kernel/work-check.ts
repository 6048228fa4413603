// Tells a kernel that has nothing to do from one at work, also if it spins instead of halting. It is asked often,
// so it reads single words at addresses worked out beforehand.

import { ifPresent } from '../missing.js';
import type { Kernel } from './kernel.js';

export class WorkCheck {
  private readonly stateAddresses: number[];
  private readonly runnable: number | undefined;

  constructor(private readonly kernel: Kernel) {
    const stateAddresses = (): number[] => {
      const { address, size, layout } = kernel.variable('ptable.proc');
      const first = address + layout.field('state').offset;
      return Array.from({ length: size / layout.size }, (_, index) => first + index * layout.size);
    };
    this.stateAddresses = ifPresent(stateAddresses) ?? [];
    this.runnable = kernel.info.enumerator('RUNNABLE');
  }

  /** There are processes, none of them can run, and only the timer or the user can change that. */
  isWaiting(): boolean {
    const { machine } = this.kernel;
    const { halted } = machine.cpu;
    if (!halted && this.kernel.currentProcess() !== 0) return false;
    if (machine.inputPending || machine.ide.inspect().phase !== 'idle') return false;
    if (halted) return true;
    const states = this.stateAddresses.map((address) => machine.readVirtual32(address) ?? 0);
    return states.some((state) => state !== 0) && !states.some((state) => state === this.runnable);
  }
}
