// Semihosting: a guest that has no kernel asks the host for a service, by reading a port. No real PC has this device,
// so it is there only if the boot image brings a handler.
import type { PortDevice } from '../bus.js';
import { RAM_SIZE } from '../memory/arena.js';
import type { PhysicalMemory } from '../memory/physical-memory.js';
import type { ConsoleLog } from './console-log.js';

export const SEMIHOSTING_PORT = 0x500;

/** A range that is not all in RAM reads as nothing, and is not written. */
export interface SemihostingAccess {
  read(physical: number, length: number): Uint8Array;
  write(physical: number, bytes: Uint8Array): void;
  print(bytes: Uint8Array): void;
}

/** Returns the port's value. It is called again in every replay, and must then give the same answer. */
export type SemihostingHandler = (guest: SemihostingAccess) => number;

export function semihosting(handler: SemihostingHandler, memory: PhysicalMemory, log: ConsoleLog): PortDevice {
  const fits = (physical: number, length: number): boolean => physical >= 0 && physical + length <= RAM_SIZE;
  const access: SemihostingAccess = {
    read: (physical, length) =>
      fits(physical, length) ? memory.ram.range(physical, length).slice() : new Uint8Array(),
    write(physical, bytes) {
      // Watchpoints see these stores, as they see those of `rep insb`.
      if (fits(physical, bytes.length))
        for (let at = 0; at < bytes.length; at++) memory.store(physical + at, 1, bytes[at]);
    },
    print(bytes) {
      for (const byte of bytes) log.append(byte);
    },
  };
  return { readPort: () => handler(access), writePort() {} };
}
