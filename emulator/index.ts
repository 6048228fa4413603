// The emulator's interface to the rest of the project.
export type { Trap } from './cpu/cpu.js';
export { PAGE_FAULT, vectorName } from './cpu/faults.js';
export { isBootable, NO_SECTORS, SECTOR_SIZE, type SectorSource } from './devices/disk.js';
export type { DiskRequest } from './devices/ide.js';
export { IO_APIC_BASE } from './devices/io-apic.js';
export { LOCAL_APIC_BASE } from './devices/local-apic.js';
export type { SemihostingAccess } from './devices/semihosting.js';
export type { RegisterName } from './inspector.js';
export type { Input } from './journal.js';
export { BootError, type BootImage, kernelOnDrive, loadKernel } from './loader.js';
export { type Engine, Machine, type MachineOptions, type MachineStop, type Snapshot } from './machine.js';
export { RAM_SIZE } from './memory/arena.js';
