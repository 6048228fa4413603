// Makes the guest issue system calls, with no program of ours in it.
//
// The shell is stopped as it enters the kernel to read its first line. There the call's number and arguments are
// replaced, and its return address is set back to an `int` instruction, so that it comes straight back with the result.
import { Failure } from '../symptoms.js';
import type { Computer } from './computer.js';

const CALLS = { read: 5, fstat: 8, getpid: 11, sbrk: 12, open: 15, write: 16, unlink: 18, close: 21 };
export const O_RDONLY = 0x000;
export const O_RDWR = 0x002;
export const O_CREATE = 0x200;
/** The most that one call reads or writes. */
export const BUFFER_BYTES = 65_536;

const PAGE_SIZE = 4096;
const INT_LENGTH = 2;
const SAVED_ESP = 12;
const REP_STOSB = [0xf3, 0xaa];
const MOV_TO_EAX = 0xb8;
/** Library routines for system calls lie side by side, within this many bytes. */
const STUBS_SPAN = 512;
const BOOT_PATIENCE = 300;
const CALL_PATIENCE = 10;
/** An init that cannot start its shell tries again for ever. */
const MAX_BOOT_CALLS = 2000;

/** What is known of the borrowed process. All addresses are virtual. */
export interface Seat {
  kernelStack: number;
  userStack: number;
  /** The shell's `int` instruction for `read`, and the code around it. */
  instruction: number;
  stubs: Buffer;
  buffer: number;
}

export interface FileStatus {
  type: number;
  inum: number;
  size: number;
}

export class Caller {
  seat: Seat = { kernelStack: 0, userStack: 0, instruction: 0, stubs: Buffer.alloc(0), buffer: 0 };

  constructor(private readonly computer: Computer) {}

  /** Runs a machine that has just been switched on until its shell reads, and takes the shell over. */
  boot(): void {
    const { machine } = this.computer;
    let calls = 0;
    const arrives = (): boolean =>
      ++calls > MAX_BOOT_CALLS || (machine.cpu.register('eax') === CALLS.read && this.word(this.userStack() + 4) === 0);
    const breakdown = this.computer.runToCall(arrives, BOOT_PATIENCE);
    if (breakdown || calls > MAX_BOOT_CALLS) {
      throw new Failure({ kind: 'breakdown', breakdown: breakdown ?? { kind: 'endless' }, call: 'boot' });
    }
    const instruction = this.word(machine.cpu.register('esp')) - INT_LENGTH;
    const from = Math.max(0, instruction - STUBS_SPAN);
    const stubs = Buffer.from(machine.readVirtual(from, 2 * STUBS_SPAN) ?? []);
    const kernelStack = machine.cpu.kernelStackTop();
    this.seat = { kernelStack, userStack: this.userStack(), instruction, stubs, buffer: 0 };
    this.seat = { ...this.seat, buffer: this.demand('sbrk', [BUFFER_BYTES]) };
    this.touchBuffer();
  }

  open(path: string, mode: number): number {
    return this.demand('open', [this.text(path), mode], `open("${path}")`);
  }

  close(descriptor: number): void {
    this.demand('close', [descriptor]);
  }

  unlink(path: string): void {
    this.demand('unlink', [this.text(path)], `unlink("${path}")`);
  }

  status(descriptor: number): FileStatus {
    this.demand('fstat', [descriptor, this.seat.buffer]);
    const [type, inum, size] = [0, 8, 16].map((offset) => this.word(this.seat.buffer + offset));
    return { type: type & 0xffff, inum, size };
  }

  read(descriptor: number, length: number): Uint8Array {
    const count = Math.min(length, this.demand('read', [descriptor, this.seat.buffer, length]));
    return this.computer.machine.readVirtual(this.seat.buffer, count) ?? new Uint8Array();
  }

  /** Returns what the call does: the number of bytes written, or -1. */
  write(descriptor: number, bytes: Uint8Array): number {
    this.place(this.seat.buffer, bytes);
    return this.call('write', [descriptor, this.seat.buffer, bytes.length]);
  }

  /** A kernel may put off giving a process its memory until the process itself uses it. */
  private touchBuffer(): void {
    const { userStack, instruction, buffer } = this.seat;
    const code = userStack - 16;
    const interrupt = this.computer.machine.readVirtual(instruction, INT_LENGTH) ?? [];
    this.place(code, Uint8Array.of(...REP_STOSB, ...interrupt));
    this.computer.input({ kind: 'register', name: 'edi', value: buffer });
    this.computer.input({ kind: 'register', name: 'ecx', value: BUFFER_BYTES });
    this.call('getpid', [], code);
  }

  private demand(name: keyof typeof CALLS, values: number[], call: string = name): number {
    const result = this.call(name, values);
    if (result < 0) throw new Failure({ kind: 'refused', call, result });
    return result;
  }

  private call(name: keyof typeof CALLS, values: number[], returnTo = this.stubFor(name)): number {
    const { computer, seat } = this;
    const { cpu } = computer.machine;
    this.place(seat.userStack + 4, new Uint8Array(Uint32Array.from(values).buffer));
    this.place(cpu.register('esp'), new Uint8Array(Uint32Array.of(returnTo).buffer));
    computer.input({ kind: 'register', name: 'eax', value: CALLS[name] });
    const breakdown = computer.runToCall(() => cpu.kernelStackTop() === seat.kernelStack, CALL_PATIENCE);
    if (breakdown) throw new Failure({ kind: 'breakdown', breakdown, call: name });
    return cpu.register('eax') | 0;
  }

  /** Any `int` would do. That of the call's own library routine makes a backtrace name the right call. */
  private stubFor(name: keyof typeof CALLS): number {
    const { instruction, stubs } = this.seat;
    const from = Math.max(0, instruction - STUBS_SPAN);
    const load = [MOV_TO_EAX, CALLS[name], 0, 0, 0];
    const interrupt = stubs.subarray(instruction - from, instruction - from + INT_LENGTH);
    const found = stubs.indexOf(Uint8Array.of(...load, ...interrupt));
    return found < 0 ? instruction : from + found + load.length;
  }

  private text(text: string): number {
    this.place(this.seat.buffer, Buffer.from(`${text}\0`, 'latin1'));
    return this.seat.buffer;
  }

  private place(virtual: number, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length; ) {
      const physical = this.computer.machine.translate(virtual + done);
      if (physical === undefined || !this.computer.machine.readPhysical(physical, 1)) {
        throw new Failure({ kind: 'refused', call: 'sbrk', result: this.seat.buffer });
      }
      const end = Math.min(bytes.length, done + PAGE_SIZE - (physical % PAGE_SIZE));
      this.computer.input({ kind: 'memory', physical, bytes: Uint8Array.prototype.slice.call(bytes, done, end) });
      done = end;
    }
  }

  /** From what the CPU has pushed on entering the kernel. */
  private userStack(): number {
    return this.word(this.computer.machine.cpu.register('esp') + SAVED_ESP);
  }

  private word(virtual: number): number {
    return this.computer.machine.readVirtual32(virtual) ?? 0;
  }
}
