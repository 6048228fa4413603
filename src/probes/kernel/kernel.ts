// A running kernel, as its debug information describes it. Names are xv6's, which the built-in kernel shares.
// Where things are is worked out once; what they hold is read afresh every time.

import type { Machine, RegisterName } from '../../../emulator/index.js';
import { type DebugInfo, type Guest, strip } from '../../debuginfo/index.js';
import { cached } from '../../debuginfo/maps.js';
import { ifPresent, MissingError } from '../missing.js';
import { Struct, StructLayout } from './struct.js';

export const KERNEL_STACK_BYTES = 4096;

/** A global variable, or a member of one. For an array, `layout` is that of an element. */
export interface KernelVariable {
  address: number;
  size: number;
  layout: StructLayout;
}

export class Kernel {
  readonly guest: Guest;
  private readonly layouts = new Map<string, StructLayout>();
  private readonly variables = new Map<string, KernelVariable>();
  /** The address of the kernel's pointer to the current process, or 0 if it has none that we know. */
  private currentAt?: number;
  private pidOffset = 0;

  constructor(
    readonly machine: Machine,
    readonly info: DebugInfo,
  ) {
    this.guest = {
      read: (address, length) => machine.readVirtual(address, length),
      read32: (address) => machine.readVirtual32(address),
      register: (name) => machine.cpu.register(name as RegisterName),
    };
  }

  /** The address of the current process's `struct proc`, or 0. */
  currentProcess(): number {
    this.currentAt ??= ifPresent(() => this.findCurrent()) ?? 0;
    return this.currentAt && (this.machine.readVirtual32(this.currentAt) ?? 0);
  }

  currentPid(): number {
    const process = this.currentProcess();
    return process && (this.machine.readVirtual32(process + this.pidOffset) ?? 0);
  }

  layout(name: string): StructLayout {
    return cached(this.layouts, name, () => {
      const type = this.info.type(name);
      if (!type) throw this.lacks(`"${name}"`);
      return new StructLayout(name, type);
    });
  }

  /** `path` is "idequeue" or "bcache.buf". A member of an array is that of its first element. */
  variable(path: string): KernelVariable {
    return cached(this.variables, path, () => this.locate(path));
  }

  /** A variable of 32 bits. */
  word(path: string): number {
    return this.wordAt(this.variable(path).address);
  }

  /** A field of 32 bits, without copying the structure around it. */
  wordOf(struct: string, address: number, field: string): number {
    return this.wordAt(address + this.layout(struct).field(field).offset);
  }

  /** Likewise for a longer field. */
  wordsOf(struct: string, address: number, field: string): number[] {
    const { offset, type } = this.layout(struct).field(field);
    const words: number[] = [];
    for (let at = 0; at < type.size; at += 4) words.push(this.wordAt(address + offset + at));
    return words;
  }

  /** The elements of an array; a single structure counts as an array of one. */
  structs(path: string): Struct[] {
    const { address, size, layout } = this.variable(path);
    return Struct.split(layout, this.bytes(address, size), address);
  }

  structAt(name: string, address: number): Struct {
    return this.structWith(this.layout(name), address);
  }

  structWith(layout: StructLayout, address: number): Struct {
    return new Struct(layout, this.bytes(address, layout.size), address);
  }

  private findCurrent(): number {
    this.pidOffset = this.layout('struct proc').field('pid').offset;
    return this.variable(this.info.symbols.named('cpus') ? 'cpus.proc' : 'current').address;
  }

  wordAt(address: number): number {
    const value = this.machine.readVirtual32(address);
    if (value === undefined) throw notMapped();
    return value;
  }

  private bytes(address: number, length: number): Uint8Array {
    const bytes = this.machine.readVirtual(address, length);
    if (!bytes) throw notMapped();
    return bytes;
  }

  private locate(path: string): KernelVariable {
    const dot = path.lastIndexOf('.');
    const outer = dot < 0 ? undefined : this.variable(path.slice(0, dot));
    const member = outer?.layout.field(path.slice(dot + 1));
    const found =
      outer && member ? { address: outer.address + member.offset, type: member.type } : this.info.global(path);
    if (found?.address === undefined) throw this.lacks(`variable "${path}"`);
    const type = strip(found.type);
    const element = type.kind === 'array' ? strip(type.element) : type;
    const name = element.name ? `${element.kind} ${element.name}` : `"${path}"`;
    return { address: found.address, size: type.size, layout: new StructLayout(name, element) };
  }

  private lacks(what: string): MissingError {
    return new MissingError([`This kernel's debug information has no ${what}.`, ...this.info.limitations].join(' '));
  }
}

function notMapped(): MissingError {
  return new MissingError("The kernel's memory is not mapped yet.");
}
