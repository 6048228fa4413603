// Cuts the power after each disk write of an expansion, and lets the kernel boot and recover.
//
// The disk must then be as it was before the write, or as it was after it: both states have been verified. If it is
// neither, the kernel gets the benefit of the doubt only if the file reads back and its tables name no free block.
import { grouped } from '../../session/text.js';
import type { Draft } from '../blame/case.js';
import type { Examiner } from '../examiner.js';
import { BUFFER_BYTES, O_RDONLY } from '../guest/caller.js';
import { contents, firstDifference, originOf, wordsOf } from '../guest/pattern.js';
import { Failure } from '../symptoms.js';
import type { Expansion } from './crossing.js';

/** Returns the finding for the first cut that the file system does not survive. */
export function cutPower(
  examiner: Examiner,
  expansion: Expansion,
  original: (sector: number) => Uint8Array,
): Draft | undefined {
  const { computer, caller, internals } = examiner;
  const { disk } = internals;
  const before = (sector: number): Uint8Array => expansion.sectors.get(sector) ?? original(sector);
  const steps = expansion.writes.map(({ sector, bytes }) => bytes.map((one, index) => [sector + index, one] as const));
  const after = new Map(steps.flat().filter(([sector]) => disk.area(disk.blockOf(sector)) !== 'log'));
  const differFrom = (state: (sector: number) => Uint8Array | undefined): number[] =>
    [...after.keys()].filter(
      (sector) => firstDifference(computer.machine.disk.read(sector), state(sector) ?? before(sector)) >= 0,
    );

  const sectors = new Map(expansion.sectors);
  for (const [index, { sector, moment }] of expansion.writes.entries()) {
    for (const [written, bytes] of steps[index]) sectors.set(written, bytes);
    computer.reboot(moment, sectors);
    let damage: string | undefined;
    let [changed, pending]: number[][] = [[], []];
    try {
      caller.boot();
      [changed, pending] = [differFrom(before), differFrom((one) => after.get(one))];
      if (changed.length > 0 && pending.length > 0)
        damage = danglingPointer(examiner, changed, before) ?? misread(examiner, expansion);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      damage = 'after the reboot the kernel panics, hangs or cannot open the file';
    }
    examiner.watch.forget();
    examiner.onCall();
    if (!damage) continue;
    const blocks = (list: number[]): string => [...new Set(list.map((one) => disk.blockOf(one)))].join(', ');
    return {
      kind: 'crash-damage',
      title: 'A power cut during an expansion damages the file system',
      message:
        `The power fails while logical block ${grouped(expansion.logical)} is being added. ` +
        'After the reboot that write should have happened wholly or not at all.',
      evidence: [
        `cut after disk write ${index + 1} of ${steps.length}, to block ${disk.blockOf(sector)}`,
        ...(changed.length > 0
          ? [`after recovery, new: block ${blocks(changed)}; still old: block ${blocks(pending)}`]
          : []),
        damage,
      ],
      moment,
    };
  }
  return undefined;
}

/** A table that was in use before the cut, and now names a free block. */
function danglingPointer(
  { internals, computer }: Examiner,
  changed: number[],
  before: (sector: number) => Uint8Array,
): string | undefined {
  const { disk } = internals;
  const isFree = (block: number): boolean => {
    const { bitmapBlock, bit } = internals.bitOf(block);
    return (disk.read(bitmapBlock)[bit >>> 3] & (1 << (bit % 8))) === 0;
  };
  for (const sector of changed) {
    const block = disk.blockOf(sector);
    if (disk.area(block) !== 'data' || isFree(block)) continue;
    const old = wordsOf(before(sector));
    const target = wordsOf(computer.machine.disk.read(sector)).find(
      (word, slot) => word !== old[slot] && !originOf(word) && disk.area(word) === 'data' && isFree(word),
    );
    if (target) return `table ${block} points to block ${target}, which is free in the bitmap`;
  }
  return undefined;
}

function misread({ caller, internals }: Examiner, { file }: Expansion): string | undefined {
  const descriptor = caller.open(file.name, O_RDONLY);
  const { size } = caller.status(descriptor);
  if (size !== file.size && size !== file.size + internals.blockSize) return `the file has ${grouped(size)} bytes`;
  for (let from = 0; from < size; from += BUFFER_BYTES) {
    const to = Math.min(size, from + BUFFER_BYTES);
    const at = firstDifference(caller.read(descriptor, to - from), contents(file, { from, to }));
    if (at >= 0) return `the file is wrong from offset ${grouped(from + at)} on`;
  }
  return undefined;
}
