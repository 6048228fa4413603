// The one WebAssembly memory that holds CPU state, TLB and RAM, so that the interpreter and translated code work on
// the same bytes. This file is its map. Addresses and register values are kept as signed 32-bit integers throughout
// the emulator, because JavaScript engines hold those unboxed; only the public interface makes them unsigned.

export const PAGE_SIZE = 4096;
export const PAGE_SHIFT = 12;
export const OFFSET_MASK = PAGE_SIZE - 1;
export const RAM_SIZE = 512 * 1024 * 1024;
export const RAM_PAGES = RAM_SIZE / PAGE_SIZE;

// Architectural state, as indexes into `words`. The general registers come first, in the order of their encoding.
export const EAX = 0;
export const ECX = 1;
export const EDX = 2;
export const EBX = 3;
export const ESP = 4;
export const EBP = 5;
export const ESI = 6;
export const EDI = 7;
export const EIP = 8;
export const EFLAGS = 9;
export const CPL = 10;
export const HALTED = 11;
/** 1 while the instruction after `sti` or `mov ss` is protected from interrupts. */
export const INTERRUPT_SHADOW = 12;
/** 1 when the last instruction ran with TF set, so that #DB comes next. */
export const STEP_TRAP_DUE = 13;
/** Bit n: data segment n spans all 4 GiB and needs no checks. Bit FLAT_CODE: likewise for fetching through CS. */
export const FLAT_SEGMENTS = 14;
export const CR0 = 16;
export const CR2 = 18;
export const CR3 = 19;
export const CR4 = 20;
/** Each of these four is an array, indexed by segment register. */
export const SELECTOR = 24;
export const SEGMENT_BASE = 34;
export const SEGMENT_LIMIT = 44;
export const SEGMENT_ATTRIBUTES = 54;
export const DR0 = 64;
/** The x87's eight registers take four words each. */
export const FPU_REGISTERS = 72;
export const FPU_CONTROL = 104;
export const FPU_STATUS = 105;
/** Bit n: x87 register n is not empty. */
export const FPU_IN_USE = 106;
export const STATE_WORDS = 108;

// Working state of the engines: never saved, never visible to the guest.
/** Ticks left until the engine must return to the machine. */
export const BUDGET = 108;
/** Byte address of the TLB tables for the current address space and privilege. */
export const TLB_TABLES = 109;
/** 1 while the local APIC has an interrupt for the CPU. */
export const INTERRUPT_LINE = 110;
/** Words from here to STATE_BACKUP belong to the translator. */
export const TRANSLATOR_WORDS = 112;
export const STATE_BACKUP = 128;
/** For each bank of the TLB, the address space that it holds. */
export const BANK_SPACES = 256;

const WASM_PAGE_SIZE = 65536;

// The rest, as byte addresses.
/** A word for each translated region. */
export const CALL_COUNTS_BASE = 0x4000;
export const ENTRY_TABLE_BASE = 0x1_0000;
export const TLB_BASE = 0x10_0000;
/** One bit for each byte of RAM and of the mirror page: set where an access must take the slow path. */
export const GUARD_MAP_BASE = 0x320_0000;
export const RAM_BASE = GUARD_MAP_BASE + RAM_SIZE / 8 + WASM_PAGE_SIZE;
/** A page just past RAM in which a device may mirror constant registers, to make reading them as quick as RAM. */
export const MIRROR_PAGE = RAM_SIZE;

export const ARENA_WASM_PAGES = (RAM_BASE + RAM_SIZE) / WASM_PAGE_SIZE + 1;

/** The host gives a page real memory only when it is touched, but a limit on address space counts them all. */
function reserveMemory(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: ARENA_WASM_PAGES, maximum: ARENA_WASM_PAGES });
  } catch (cause) {
    const message =
      'there is no address space left for the emulated RAM. If "ulimit -v" is set, it must be 3 GiB or more, ' +
      'with Node 20.15 or later.';
    throw Object.assign(new Error(message, { cause }), { code: 'ERR_NO_ADDRESS_SPACE' });
  }
}

export class Arena {
  readonly memory = reserveMemory();
  readonly bytes = new Uint8Array(this.memory.buffer);
  readonly words = new Int32Array(this.memory.buffer);
}
