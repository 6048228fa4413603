// All that this library asks of a running machine, and the registers of one frame on its stack.

/** One address space. Addresses are virtual; undefined means that nothing is mapped there. */
export interface Guest {
  read(address: number, length: number): Uint8Array | undefined;
  read32(address: number): number | undefined;
  /** A register of the live CPU by its usual name, or undefined if there is none of that name. */
  register(name: string): number | undefined;
}

/** For what must not depend on the machine. */
export const NO_GUEST: Guest = { read: () => undefined, read32: () => undefined, register: () => undefined };

/** In the order in which DWARF numbers them, which is also the processor's. */
export const REGISTERS = ['eax', 'ecx', 'edx', 'ebx', 'esp', 'ebp', 'esi', 'edi', 'eip'] as const;
export const [EAX, ECX, EDX, EBX, ESP, EBP, ESI, EDI, EIP] = REGISTERS.keys();

/** The registers that a function must leave as it found them. */
export const CALLEE_SAVED = [EBX, EBP, ESI, EDI];

/** A physical frame: one `call` deep. */
export interface MachineFrame {
  pc: number;
  /** `pc` is a return address. The call lies just before it, and may be the last instruction of its function. */
  isCaller: boolean;
  /** Indexed as REGISTERS; undefined where the value is lost. */
  registers: (number | undefined)[];
  /** These are the CPU's own registers, so that assigning to one makes sense. */
  isLive?: boolean;
  /** In a caller, the registers of the innermost frame. They hold what no function on the way has touched. */
  innermost?: (number | undefined)[];
}

export function currentFrame(guest: Guest): MachineFrame {
  const registers = REGISTERS.map((name) => guest.register(name));
  return { pc: registers[EIP] ?? 0, isCaller: false, registers, isLive: true };
}

/** A frame whose registers were saved somewhere, as in a trap frame or a sleeping process's context. */
export function machineFrame(
  saved: { eip: number } & Partial<Record<(typeof REGISTERS)[number], number>>,
  isCaller = false,
): MachineFrame {
  return { pc: saved.eip, isCaller, registers: REGISTERS.map((name) => saved[name]) };
}

/** The address by which to look up a frame's function, line and variables. */
export function lookupAddress(frame: MachineFrame): number {
  return frame.isCaller ? frame.pc - 1 : frame.pc;
}
