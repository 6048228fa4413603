// Hooks the loads and stores of file-system code, as KASAN's compiler pass instruments them. Watching the cache's
// memory instead would slow every scan of the bitmap a hundredfold.
import type { Machine } from '../../emulator/index.js';
import { addressOf, type Effects, type MemoryOperand } from '../debuginfo/code/effects.js';
import { EBP, ESP } from '../debuginfo/guest.js';
import type { KernelCode } from './kernel-code.js';
import type { TracerHost } from './tracer.js';

/** A load that runs this often before any buffer is taken is in a scan of one buffer. It has shown enough by then. */
const SCAN_LENGTH = 300;

export class AccessHooks {
  private readonly instrumented = new Set<number>();
  private period = 0;

  constructor(
    private readonly machine: Machine,
    private readonly code: KernelCode,
    private readonly host: TracerHost,
  ) {}

  /** Takes in a function and its helpers. */
  instrument(root: number): void {
    if (this.instrumented.has(root)) return;
    for (const entry of this.code.withHelpers(root)) {
      if (this.instrumented.has(entry)) continue;
      this.instrumented.add(entry);
      const instructions = this.code.instructionsOf(entry);
      const hasFramePointer = instructions.some(({ reads, writes }) => reads[0] === ESP && writes[0] === EBP);
      for (const instruction of instructions) this.hook(instruction, hasFramePointer);
    }
  }

  covers(entry: number): boolean {
    return this.instrumented.has(entry);
  }

  restartCounts(): void {
    this.period++;
  }

  private hook(instruction: Effects, hasFramePointer: boolean): void {
    const { address, flow, target, load, store } = instruction;
    if (flow === 'call' && target !== undefined && this.code.isCopier(target)) {
      const copies = this.code.sourceFunction(target) !== 'memset';
      this.host.hook(address, () => this.callCopier(copies));
      return;
    }
    const isPointer = (operand?: MemoryOperand): operand is MemoryOperand =>
      operand !== undefined &&
      Math.max(operand.base, operand.index) >= 0 &&
      operand.base !== ESP &&
      !(operand.base === EBP && hasFramePointer);
    if (isPointer(store)) this.host.hook(address, () => this.access(instruction, store, true));
    if (!isPointer(load) || load === store) return;
    let [period, count] = [0, 0];
    const remove = this.host.hook(address, () => {
      [period, count] = [this.period, period === this.period ? count + 1 : 0];
      if (count > SCAN_LENGTH) remove();
      this.access(instruction, load, false);
    });
  }

  private access({ repeats }: Effects, operand: MemoryOperand, isStore: boolean): void {
    const size = operand.size * (repeats ? this.machine.cpu.register('ecx') : 1);
    const address = addressOf(operand, this.register);
    const base = operand.base < 0 ? address : this.register(operand.base);
    if (size > 0) this.host.monitors.access(this.host.task(), { address, size, isStore, base });
  }

  private callCopier(copies: boolean): void {
    const [to, from, size] = [0, 4, 8].map((offset) => this.machine.readVirtual32(this.register(ESP) + offset) ?? 0);
    if (size === 0) return;
    const { monitors } = this.host;
    if (copies) monitors.access(this.host.task(), { address: from, size, isStore: false, base: from });
    monitors.access(this.host.task(), { address: to, size, isStore: true, base: to });
  }

  private readonly register = (number: number): number => this.machine.cpu.generalRegister(number);
}
