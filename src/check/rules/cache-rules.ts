// The rules for the kernel's memory between two system calls: no buffer is held, and what is cached is what is stored.
import type { Internals } from '../guest/internals.js';
import { firstDifference, wordsOf } from '../guest/pattern.js';
import { Failure } from '../symptoms.js';
import type { DiskWatch } from './disk-watch.js';

export function checkNothingHeld(internals: Internals): void {
  if (internals.buffers().some(({ held }) => held)) throw new Failure({ kind: 'held' });
}

/** A changed buffer that the log does not know of is lost as soon as it is evicted. */
export function checkAllLogged(internals: Internals, watch: DiskWatch): void {
  for (const { block, valid, struct } of internals.buffers()) {
    const area = internals.disk.area(block);
    if (!valid || area === 'log' || area === 'unused') continue;
    const [cached, stored] = [struct.bytes('data'), watch.read(block)];
    const offset = firstDifference(cached, stored);
    // What is left in a free block does not matter.
    if (offset < 0 || (area === 'data' && watch.isFree(block))) continue;
    const slot = offset >>> 2;
    throw new Failure({ kind: 'unlogged', block, slot, cached: wordsOf(cached)[slot], stored: wordsOf(stored)[slot] });
  }
}

export function checkInode(internals: Internals, watch: DiskWatch, inum: number, afterReboot: boolean): void {
  const inMemory = internals.cachedInode(inum);
  if (!inMemory) return;
  const onDisk = internals.storedInode(inum, watch.read(internals.inodeBlock(inum)));
  const [cachedAddrs, storedAddrs] = [inMemory.words('addrs'), onDisk.words('addrs')];
  const pairs: [string, number, number][] = [
    ...cachedAddrs.slice(0, storedAddrs.length).map((word, index): [string, number, number] => {
      return [`addrs[${index}]`, word, storedAddrs[index]];
    }),
    ...['size', ...internals.extraFields.filter((name) => DEPTH_NAMES.test(name))].map(
      (name): [string, number, number] => [name, inMemory.get(name), onDisk.get(name)],
    ),
  ];
  const [field, cached = 0, stored = 0] = pairs.find(([, a, b]) => a !== b) ?? [];
  if (field) throw new Failure({ kind: 'inode', field, cached, stored, afterReboot });
}

/** Other fields, such as a time of access, may rightly be newer in memory. */
export const DEPTH_NAMES = /depth|level|layer|height|lvl/i;
