// Runs a fixture on the emulator, so that what the library says can be compared with what really happens.
import { readFileSync } from 'node:fs';
import { loadKernel, Machine } from '../../emulator/index.js';
import { currentFrame, type DebugInfo, type Guest, toNumber } from '../../src/debuginfo/index.js';

function guestOf(machine: Machine): Guest {
  return {
    read: (address, length) => machine.readVirtual(address, length),
    read32: (address) => machine.readVirtual32(address),
    register: (name) => machine.cpu.register(name),
  };
}

export function start(path: string) {
  const disk = { sectorCount: 1, read: () => new Uint8Array(512) };
  const machine = new Machine({ kernel: loadKernel(readFileSync(path)), disk, engine: 'interpreter' });
  return { machine, guest: guestOf(machine) };
}

/** Collects, at each stop that `break NAME` would make, the value of one argument. */
export function recordCalls(machine: Machine, info: DebugInfo, name: string, argument: string) {
  const guest = guestOf(machine);
  const seen: (number | string)[] = [];
  for (const site of info.functionSites(name)) {
    machine.onExecute(site.address, () => {
      const frame = info.framesAt(currentFrame(guest), guest, site.id).find((f) => f.inlineDepth === site.inlineDepth);
      const value = frame.variable(argument);
      seen.push(value.optimizedOut ? 'gone' : toNumber(value, guest));
    });
  }
  return seen;
}
