// What is true of one inode at this instruction, before anything is drawn. In the middle of an expansion the inode
// alone would mislead: its depth and its root change one after the other, and a new block is allocated before
// anything points to it.

import { getSlot } from '../../../mkfs/format/block.js';
import { isDataBlock } from '../../../mkfs/format/superblock.js';
import { count, grouped } from '../../../mkfs/wording.js';
import type { MapCall } from '../trace/map-call.js';
import { MAX_HEIGHT, type Route, type Shape } from '../volume/shape.js';
import type { InodeCopy, Volume } from '../volume/volume.js';
import { inodesInUse, pointersTo, walk } from '../volume/walk.js';

export interface Situation {
  volume: Volume;
  shape: Shape;
  /** With the true height of its root as `depth`. */
  inode: InodeCopy;
  call?: MapCall;
  /** The way to the call's block, if the tree is deep enough to have one, and how many of its pointers were followed. */
  route?: Route;
  walked: number;
  newBlocks: Set<number>;
  /** Allocated blocks that nothing points to. */
  unlinked: number[];
  /** The root that this call has put, or will put, under a new one. */
  oldRoot?: number;
  notes: string[];
}

export function assess(volume: Volume, shape: Shape, stated: InodeCopy, call: MapCall | undefined): Situation {
  const notes: string[] = [];
  const expands = call !== undefined && shape.growsAtRoot && shape.depthFor(call.logical) > call.oldDepth;
  const root = call?.active && shape.growsAtRoot ? measureRoot(volume, stated, call) : undefined;
  const inode = { ...stated, depth: root?.height ?? stated.depth };
  const place = shape.depthKept?.place;
  const depth = place === 'size' ? 'the depth by size' : place;
  if (inode.depth > stated.depth)
    notes.push(`addrs[0] is already the new root, but ${depth} is still ${stated.depth}.`);
  if (inode.depth < stated.depth)
    notes.push(`${depth} is already ${stated.depth}, but addrs[0] is still the old root.`);
  if (inode.depth > MAX_HEIGHT) notes.push(`No file can have a depth of ${grouped(inode.depth)}.`);
  else if (!call?.active) notes.push(...checkSize(volume, inode));

  const newBlocks = new Set([...volume.newBlocks(), ...(call?.allocated ?? [])]);
  const unlinked = call?.active ? findUnlinked(volume, inode, newBlocks) : [];
  if (call && root?.lostOldRoot) unlinked.push(call.oldRoot);
  const way = call && followCall(volume, shape, inode, call, notes);
  const guessed = inode.addrs.findIndex(
    (block, index) => index >= volume.firstGuessed && (block !== 0 || index === way?.route.root),
  );
  if (guessed >= 0)
    notes.push(`bmap has not yet been seen to use addrs[${guessed}], so from there on this is a guess.`);
  const oldRoot = expands && call.oldRoot !== 0 ? call.oldRoot : undefined;
  return {
    volume,
    shape,
    inode,
    call,
    route: way?.route,
    walked: way?.walked ?? 0,
    newBlocks,
    unlinked,
    oldRoot,
    notes,
  };
}

/** Each layer added since the call began has the one before it in slot 0, or will have. */
function measureRoot(
  volume: Volume,
  inode: InodeCopy,
  call: MapCall,
): { height: number; lostOldRoot: boolean } | undefined {
  if (call.oldRoot === 0) return undefined;
  let block = inode.addrs[0];
  for (let height = call.oldDepth; height <= MAX_HEIGHT; height++) {
    if (block === call.oldRoot) return { height, lostOldRoot: false };
    if (!isDataBlock(volume.superblock, block)) return { height, lostOldRoot: true };
    block = getSlot(volume.read(block), 0);
  }
  return undefined;
}

/** A pointer to a new block lies in a table that is still cached, or at the end of a file, where files grow. */
function findUnlinked(volume: Volume, own: InodeCopy, newBlocks: Set<number>): number[] {
  const unlinked = new Set(newBlocks);
  const strikeOut = (inode: InodeCopy): void =>
    walk(volume, inode, (block, { height }, isLast) => {
      unlinked.delete(block);
      return height > 0 && (isLast || volume.state(block) !== 'on disk');
    });
  if (unlinked.size > 0) strikeOut(own);
  if (unlinked.size > 0) for (const inode of inodesInUse(volume)) if (inode.inum !== own.inum) strikeOut(inode);
  return [...unlinked];
}

function followCall(
  volume: Volume,
  shape: Shape,
  inode: InodeCopy,
  call: MapCall,
  notes: string[],
): { route: Route; walked: number } | undefined {
  const route = shape.route(inode, call.logical);
  const { blocks, data } = pointersTo(volume, inode, call.logical);
  if (!route || blocks.length === 0) {
    const why = route ? `a tree of depth ${inode.depth}, so the inode must expand` : `a ${shape.name} inode`;
    if (call.active) notes.push(`Block ${call.logical} does not fit in ${why}.`);
    return undefined;
  }
  const tables = blocks.slice(0, route.indices.length);
  const stray = call.walked.find((table) => !tables.includes(table));
  if (stray !== undefined && (call.active || call.logical * volume.blockSize < inode.size)) {
    notes.push(`bmap went through table ${stray}, which is not on this path: the inode may not be ${shape.name}.`);
  }
  if (call.result === undefined) return { route, walked: blocks.findLastIndex((b) => call.walked.includes(b)) + 1 };
  if (data === call.result) return { route, walked: blocks.length };
  // With nothing there, the file has been cut short since.
  if (data !== 0) notes.push(`bmap returned ${call.result}, but read as ${shape.name} this tree has ${data}.`);
  return undefined;
}

function checkSize(volume: Volume, inode: InodeCopy): string[] {
  const blocks = Math.ceil(inode.size / volume.blockSize);
  if (blocks === 0 || pointersTo(volume, inode, blocks - 1).data !== 0) return [];
  return [`The size calls for ${count(blocks, 'block')}, but this tree does not have the last of them.`];
}
