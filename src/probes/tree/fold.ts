// Groups neighbouring slots that have nothing to tell apart, so that a table of 128 takes a few rows.

import { count } from '../../../mkfs/wording.js';

export interface Foldable {
  index: number;
  block: number;
  height: number;
  /** Set for the tables of a list, which all hang from the same slot of the one before. */
  link?: number;
  /** Slots fold together only if this is equal. One without it always has a row of its own. */
  likeness?: string;
}

/** Runs of consecutive data blocks are worth a row each, unless a table has more than this many. */
const MAX_RUNS = 8;
const MIN_FOLDED_TABLES = 3;

export function fold<T extends Foldable>(slots: T[]): T[][] {
  const consecutive = group(slots, (a, b) => a.height > 0 || b.block === a.block + 1);
  const groups = consecutive.length <= MAX_RUNS ? consecutive : group(slots, () => true);
  return groups.flatMap((run) =>
    run[0].height > 0 && run.length < MIN_FOLDED_TABLES ? run.map((one) => [one]) : [run],
  );
}

function group<T extends Foldable>(slots: T[], follows: (a: T, b: T) => boolean): T[][] {
  const groups: T[][] = [];
  for (const slot of slots) {
    const run = groups.at(-1);
    const last = run?.at(-1);
    const alike = last?.likeness !== undefined && last.likeness === slot.likeness && last.height === slot.height;
    const adjacent = slot.link !== undefined || slot.index - 1 === last?.index;
    if (run && alike && adjacent && follows(last, slot)) run.push(slot);
    else groups.push([slot]);
  }
  return groups;
}

export function runLabel(run: Foldable[]): string {
  const [{ block: first, height }] = run;
  const last = run[run.length - 1].block;
  if (height === 0 && run.every(({ block }, place) => block === first + place)) return `data ${first}…${last}`;
  return `${count(run.length, height === 0 ? 'data block' : 'table')} ${first}, …, ${last}`;
}
