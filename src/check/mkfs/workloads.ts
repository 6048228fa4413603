// What a mkfs is given to do: files for its main, and direct calls of iappend for the sizes that main cannot reach.
import { dataStart } from '../../../mkfs/format/superblock.js';
import type { DiskFormat, Layout } from '../../../mkfs/index.js';
import { type ScriptStep, Workload } from '../../monitor/append/runner.js';
import { smallestProgram } from '../guest/blank-disk.js';
import { pattern } from '../guest/pattern.js';

export interface InputFile {
  name: string;
  tag: number;
  bytes: Uint8Array;
}

const TAGS = 8;
const MORE_ENTRIES = 8;
const BULK_BLOCKS = 256;
/** The assignment's largest file. Two more tables' worth follow, so that every index has to move on. */
const GOAL_BYTES = 8 << 20;
const LIST_TABLES = 4;

/** The logical blocks at which a table is begun that is the first or the second of its height, or of its pointer. */
function edgesOf(layout: Layout, below: number): number[] {
  const slots = layout.blockSize / 4;
  const starts = [
    ...layout.boundaries(below),
    ...layout.roots(0).flatMap((root) => (root.height > 0 ? [root.logicalBlock] : [])),
  ];
  const seconds = starts.flatMap((start) => (start > 1 ? [start + slots, 2 * start] : []));
  return [...new Set([...starts, ...seconds])].filter((edge) => edge > 0 && edge < below).sort((a, b) => a - b);
}

/** A mkfs need not go further than this in a layout other than the assignment's, since no program is that long. */
export function requiredBlocks(layout: Layout): number {
  return layout.kind === 'expandable' ? Number.POSITIVE_INFINITY : layout.blockSize / 4;
}

export function inputFiles(sizes: number[]): InputFile[] {
  const files = sizes.map((size, index) => ({
    name: `f${index}`,
    tag: index % TAGS,
    bytes: pattern(index % TAGS, 0, { from: 0, to: size }),
  }));
  return [...files, { name: 'init', tag: 0, bytes: smallestProgram() }];
}

/** Sizes on both sides of each edge, then enough small ones to take the root directory past its first block. */
export function sizesForMain({ layout, superblock, entryBytes }: DiskFormat, maxBlocks: number): number[] {
  const { blockSize } = layout;
  // xv6's mkfs writes one block of the bitmap.
  let room = 0.7 * Math.min(superblock.nblocks, 8 * blockSize - dataStart(superblock));
  const edges = edgesOf(layout, Math.min(maxBlocks, requiredBlocks(layout), blockSize));
  const sizes = [
    0,
    1,
    blockSize - 1,
    ...[...new Set([1, ...edges])].flatMap((edge) => [edge * blockSize, edge * blockSize + 1]),
  ];
  const fitting = sizes.filter((size) => {
    room -= layout.blocksWithTables(size);
    return room > 0;
  });
  // With ".", ".." and init. A root that is exactly full would meet a fault of stock xv6's main.
  const files = Math.min(blockSize / entryBytes + MORE_ENTRIES, superblock.ninodes - 4) - 3;
  return [...fitting, ...Array.from({ length: files - fitting.length }, (_, index) => 40 + index)];
}

/** How far direct calls take a file. `maxBlocks` is the kernel's own limit. */
export function goalBlocks({ layout, superblock }: DiskFormat, maxBlocks: number): number {
  const wanted =
    layout.kind === 'list'
      ? (LIST_TABLES * layout.blockSize) / 4
      : GOAL_BYTES / layout.blockSize + layout.blockSize / 2 + 2;
  return Math.min(wanted, maxBlocks, Math.floor(0.95 * superblock.nblocks) - 8);
}

export function scripted(steps: ScriptStep[]): Workload {
  return new Workload({ steps, bytes: (from, length) => pattern(0, 0, { from, to: from + length }) });
}

/** No call crosses the end of a block, as with xv6's main. */
export function blockByBlock(layout: Layout, blocks: number): ScriptStep[] {
  const { blockSize } = layout;
  const steps: ScriptStep[] = [];
  let done = 0;
  for (const edge of [0, ...edgesOf(layout, blocks), blocks]) {
    for (; done < edge; done = Math.min(edge, done + BULK_BLOCKS))
      steps.push({ length: blockSize, pieces: Math.min(BULK_BLOCKS, edge - done) });
    if (edge === blocks) break;
    steps.push(...[16, 187, blockSize - 203].map((length) => ({ length, pieces: 1 })));
    done++;
  }
  return steps;
}

/** Each call takes several blocks, and begins and ends in the middle of one. */
export function acrossBlocks({ blockSize }: Layout, blocks: number): ScriptStep[] {
  const length = 3 * blockSize + 101;
  const calls = Math.floor((blocks * blockSize) / length) - 1;
  return [101, ...Array.from({ length: calls }, () => length)].map((each) => ({ length: each, pieces: 1 }));
}
