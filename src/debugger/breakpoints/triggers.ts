// What sets a breakpoint off. A trigger only watches the machine; conditions and counts are the breakpoint table's.

import { SECTOR_SIZE } from '../../../emulator/index.js';
import { argumentReader, field, nearest, type Site } from '../../debuginfo/index.js';
import type { KernelEvent } from '../../probes/views.js';
import { InputError } from '../../support/errors.js';
import { count } from '../../support/text.js';
import type { Replay } from '../history/replay.js';
import { removeAll } from '../operation.js';
import type { Target } from '../target.js';
import type { ValueChange } from '../types.js';
import type { ResolvedLocation } from './locations.js';

const SYSCALL_PREFIX = 'sys_';

export interface TriggerEvent {
  /** Which of the functions inlined at this instruction is meant. */
  site?: Site;
  detail?: string;
  change?: ValueChange;
  /** The tick that has just ended did it, so going backwards the stop is one tick earlier. */
  afterTheFact?: boolean;
}

/** Returns whether the machine should stop. */
export type OnTrigger = (event: TriggerEvent) => boolean;

export interface Trigger {
  description: string;
  /** Where it stops, if that is in particular code. Such a trigger is about one thread, not the whole machine. */
  located?: ResolvedLocation;
  /** The function whose variables a condition may use, if that is not the one it stops in. */
  scope?: string;
  /** Sets the hooks, and returns their remover. */
  arm(fire: OnTrigger): () => void;
  /** Called when the machine may have changed unseen. */
  refresh?(): void;
  /** Called before a run forwards. It may replay what it has not seen, and must end at the present. */
  catchUp?(replay: Replay): void;
}

export function codeTrigger(
  target: Target,
  description: string,
  located: ResolvedLocation,
  detail?: (site: Site) => string,
): Trigger {
  const { program, sites } = located;
  const isOurs = () => program === undefined || (target.inUserMode && target.programName === program);
  const hook = (site: Site, fire: OnTrigger) =>
    target.machine.onExecute(site.address, () => isOurs() && fire({ site, detail: detail?.(site) }));
  return { description, located, arm: (fire) => removeAll(sites.map((site) => hook(site, fire))) };
}

/** Stops in the kernel's handler, where the source says something, rather than in the trap's assembly. */
export function syscallTrigger(target: Target, name: string | undefined): Trigger {
  const info = target.kernel;
  const known = info.complete(SYSCALL_PREFIX, 'function').map((handler) => handler.slice(SYSCALL_PREFIX.length));
  if (known.length === 0) throw new InputError(`This kernel has no functions named ${SYSCALL_PREFIX}*.`);
  if (name !== undefined && !known.includes(name)) {
    const guess = nearest(name, known);
    throw new InputError(
      `No system call "${name}". ${guess ? `Did you mean "${guess}"?` : `There are: ${known.join(', ')}.`}`,
    );
  }
  const sites = (name === undefined ? known : [name]).flatMap((each) => info.functionSites(SYSCALL_PREFIX + each));
  const detail = (site: Site) => `system call ${site.function.slice(SYSCALL_PREFIX.length)}`;
  return codeTrigger(target, `catch syscall ${name ?? ''}`.trim(), { info, sites }, detail);
}

export function describeEvent(event: KernelEvent): string {
  if (event.kind === 'commit') return `commit of ${count(event.blocks, 'block')}`;
  // A path would be looked up in the present, where the inode may be another file's or nobody's.
  return `inode ${event.inum}, depth ${event.fromDepth} → ${event.toDepth}`;
}

/** For a machine that is at the expansion. */
export function expansionEvent({ kernel, pc, probes }: Target, event: KernelEvent): TriggerEvent {
  const detail = describeEvent(event) + (event.kind !== 'commit' && event.isLate ? ', seen only as it ended' : '');
  return { site: kernel.functionSites(probes.mapper).find((site) => site.address === pc), detail };
}

export function expansionTrigger(target: Target): Trigger {
  const { kernel: info, probes } = target;
  return {
    description: 'catch expand',
    located: { info, sites: info.functionSites(probes.mapper) },
    arm: (fire) => probes.on('expanding', (event) => fire(expansionEvent(target, event))),
  };
}

export function commitTrigger({ probes }: Target): Trigger {
  return {
    description: 'catch commit',
    arm: (fire) => probes.on('commit', (event) => fire({ detail: describeEvent(event) })),
  };
}

/** Stops when the disk completes a request: any, or with `only` a write of that disk block. */
export function diskTrigger({ machine, probes }: Target, only?: number): Trigger {
  const sectors = probes.blockSize / SECTOR_SIZE;
  return {
    description: 'catch disk',
    arm: (fire) =>
      machine.onDisk(({ direction, sector, count }) => {
        const [first, last] = [Math.floor(sector / sectors), Math.floor((sector + count - 1) / sectors)];
        if (only !== undefined && (direction !== 'write' || only < first || only > last)) return;
        const detail = `block ${only ?? first} has been ${direction === 'write' ? 'written to' : 'read from'} the disk`;
        if (fire({ detail })) machine.requestStop();
      }),
  };
}

/** Stops when the kernel gives a changed copy of the block to the log, and when the block reaches the disk. */
export function blockTrigger(target: Target, diskBlock: number): Trigger {
  const { kernel, machine, guest } = target;
  const blocks = Math.floor((machine.disk.sectorCount * SECTOR_SIZE) / target.probes.blockSize);
  if (!Number.isInteger(diskBlock) || diskBlock < 0 || diskBlock >= blocks) {
    throw new InputError(`No block ${diskBlock}: the disk has blocks 0 to ${blocks - 1}.`);
  }
  const buffer = kernel.type('struct buf');
  const offset = buffer && field(buffer, 'blockno')?.offset;
  const sites = offset !== undefined && kernel.hasFunction('log_write') ? kernel.functionSites('log_write') : [];
  const onLogWrite = (site: Site, fire: OnTrigger) => {
    const { address } = site;
    const readBuffer = argumentReader(kernel, address, 'log_write', 0);
    const event = { site, detail: `block ${diskBlock} was changed, and goes into the log` };
    return machine.onExecute(
      address,
      () => guest.read32((readBuffer(guest) ?? 0) + (offset ?? 0)) === diskBlock && fire(event),
    );
  };
  return {
    description: `watch block ${diskBlock}`,
    arm: (fire) =>
      removeAll([diskTrigger(target, diskBlock).arm(fire), ...sites.map((site) => onLogWrite(site, fire))]),
  };
}
