// Who wrote this slot? A block number is stored once, into a cached table or an in-memory inode. After that it is only
// copied: to the log, to the disk, and back into whichever buffer is free. The search passes over those copies.

import { field, strip } from '../../debuginfo/index.js';
import { InputError } from '../../errors.js';
import { type Landing, removeAll } from '../operation.js';
import { backtrace } from '../stack/backtrace.js';
import type { Target } from '../target.js';
import type { Operation, Slot } from '../types.js';
import type { Replay } from './replay.js';

/** Functions that only bring back what was stored earlier: from the log, or from an inode's block. */
const RESTORERS = /^(ilock|commit)$|install|recover/;
/** Functions that write on their caller's behalf. */
const HELPERS = /^(mem(move|cpy|set)|stos[bl])$/;
const SLOT_BYTES = 4;

/** One entry of a kernel cache: the virtual addresses of the slot, and of the field that says whose slot it is. */
interface Holder {
  slotAddress: number;
  keyAddress: number;
}

function holders(target: Target, cacheName: string, arrayName: string, key: string, slots: string, slot: number) {
  const cache = target.kernel.global(cacheName);
  const array = cache && field(cache.type, arrayName);
  const type = array && strip(array.type);
  const [keyField, slotsField] = type?.kind === 'array' ? [field(type.element, key), field(type.element, slots)] : [];
  if (cache?.address === undefined || !array || type?.kind !== 'array' || !keyField || !slotsField) {
    throw new InputError(`This needs ${cacheName}.${arrayName}[].${slots} in the kernel's debug information.`);
  }
  const count = slotsField.type.size / SLOT_BYTES;
  if (!Number.isInteger(slot) || slot < 0 || slot >= count) {
    throw new InputError(`There is no slot ${slot}: the slots run from 0 to ${count - 1}.`);
  }
  const first = cache.address + array.offset;
  return Array.from({ length: type.length ?? 0 }, (_, index): Holder => {
    const entry = first + index * type.element.size;
    return { slotAddress: entry + slotsField.offset + slot * SLOT_BYTES, keyAddress: entry + keyField.offset };
  });
}

/** Whether the tick that has just written was an `ins`, the instruction that takes a block from the disk. */
function justReadTheDisk({ guest, pc }: Target): boolean {
  const bytes = guest.read(pc - 2, 2);
  return bytes?.[0] === 0xf3 && (bytes[1] === 0x6c || bytes[1] === 0x6d);
}

export function* blame(target: Target, replay: Replay, slot: Slot): Operation<Landing> {
  const { machine, guest } = target;
  const [name, key, candidates] =
    'inum' in slot
      ? [
          `addrs[${slot.slot}] of inode ${slot.inum}`,
          slot.inum,
          holders(target, 'icache', 'inode', 'inum', 'addrs', slot.slot),
        ]
      : [
          `slot ${slot.slot} of block ${slot.diskBlock}`,
          slot.diskBlock,
          holders(target, 'bcache', 'buf', 'blockno', 'data', slot.slot),
        ];
  // Translated now, because the search also visits the boot, when paging is off.
  const watched = candidates.map((holder) => ({ ...holder, physical: machine.translate(holder.slotAddress) }));
  const isCopy = () => justReadTheDisk(target) || backtrace(target).some((frame) => RESTORERS.test(frame.function));

  const found = yield* replay.findLastReport<number | undefined>(machine.clock + 1, (report) =>
    removeAll(
      watched.flatMap(({ physical, keyAddress, slotAddress }) => {
        const onWrite = () => guest.read32(keyAddress) === key && !isCopy() && report(guest.read32(slotAddress));
        return physical === undefined ? [] : [machine.onAccess(physical, SLOT_BYTES, 'write', onWrite)];
      }),
    ),
  );
  if (!found) throw new InputError(`Nothing has written ${name} since the machine started.`);
  yield* replay.seek(found.time - 1);
  const selected = backtrace(target).findIndex((frame) => !HELPERS.test(frame.function));
  return {
    reason: { kind: 'wrote', detail: `This line is about to write ${found.event} into ${name}.` },
    depth: Number.POSITIVE_INFINITY,
    selected: Math.max(0, selected),
  };
}
