// Address ranges, and searching lists that are sorted by address.

/** From `start` up to, but not including, `end`. */
export interface Range {
  start: number;
  end: number;
}

export function covers(ranges: readonly Range[], address: number): boolean {
  return ranges.some(({ start, end }) => address >= start && address < end);
}

/** The range that holds the address, in a list that is sorted by `start` and has no overlaps. */
export function rangeAt<T extends Range>(sorted: readonly T[], address: number): T | undefined {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle].start <= address) low = middle + 1;
    else high = middle;
  }
  return low > 0 && address < sorted[low - 1].end ? sorted[low - 1] : undefined;
}

export function byStart(a: Range, b: Range): number {
  return a.start - b.start;
}
