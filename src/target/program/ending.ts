// How a program has ended, in its own terms and not the machine's.
import { type Machine, type MachineStop, PAGE_FAULT } from '../../../emulator/index.js';
import { printable } from '../../support/printable.js';
import { grouped, shortHex } from '../../support/text.js';
import { Ending, FILE_BYTES, IN_FILE, IN_STORE, STACK_BOTTOM, STORE, stringIn } from './memory-map.js';

export type ProgramEnding = { status: number } | { fault: string };

/** A mkfs takes about 100 million instructions for each 128 MiB of disk. */
export const MAX_INSTRUCTIONS = 5e9;
export const NEVER_ENDS = `has not ended after ${grouped(MAX_INSTRUCTIONS / 1e9)} billion instructions`;
const GUARD_BYTES = 2 ** 22;
const MAX_TEST_BYTES = 200;

function chosenEnding(machine: Machine): ProgramEnding {
  const [ending, status] = [IN_STORE.ending, IN_STORE.status].map(
    (offset) => machine.readVirtual32(STORE + offset) ?? 0,
  );
  const text = (address: number, length: number): string => printable(stringIn(machine.readVirtual(address, length)));
  switch (ending) {
    case Ending.exited:
      return { status };
    case Ending.aborted:
      return { fault: status === 0 ? 'calls abort' : `stops at assert(${text(status, MAX_TEST_BYTES)})` };
    case Ending.fileTooLarge: {
      const path = text(STORE + IN_STORE.files + status * FILE_BYTES + IN_FILE.path, FILE_BYTES);
      return { fault: `writes without end, or too far: ${path} would reach the limit of 4 GiB` };
    }
    case Ending.storeFull:
      return { fault: 'writes without end, or too much: the limit is 255 files, with 256 MiB that are not zeros' };
    case Ending.outputTooLong:
      return { fault: 'prints without end, or too much: the limit is 16 MiB' };
    case Ending.badFree:
      return { fault: `frees ${shortHex(status)}, which is free already or never came from malloc` };
    default:
      return { fault: 'turns the machine off' };
  }
}

/** Undefined for the stops after which the program goes on. */
export function endingOf(machine: Machine, stop: MachineStop): ProgramEnding | undefined {
  if (stop.kind === 'power-off') return chosenEnding(machine);
  if (stop.kind === 'frozen' || stop.kind === 'idle')
    return { fault: 'never ends: it is in a loop that changes nothing' };
  if (stop.kind === 'unsupported') return { fault: `needs ${stop.feature}, which is not emulated` };
  if (stop.kind !== 'triple-fault') return undefined;
  // It has no handlers, so its first exception is its last.
  const [{ vector, name, cr2 = 0 }] = stop.chain;
  if (vector !== PAGE_FAULT) return { fault: vector === 0 ? 'divides by zero' : `crashes: ${name}` };
  const overflows = cr2 < STACK_BOTTOM && cr2 >= STACK_BOTTOM - GUARD_BYTES;
  return {
    fault: overflows ? 'overflows its stack of 8 MiB' : `crashes with a bad access to address ${shortHex(cr2)}`,
  };
}

/** It completes a sentence that begins with "the program". */
export function describeEnding(ending: ProgramEnding): string {
  return 'fault' in ending ? ending.fault : `exits with status ${ending.status}`;
}

export function hasSucceeded(ending: ProgramEnding | undefined): boolean {
  return ending !== undefined && 'status' in ending && ending.status === 0;
}
