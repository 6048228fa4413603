// The indirection tree of one inode, as view data and as text.

import { type BlockSource, InodeType, type Layout } from '../../../mkfs/index.js';
import { grouped } from '../../../mkfs/wording.js';
import { ifPresent, orMissing } from '../missing.js';
import type { MapCall } from '../trace/map-call.js';
import type { TreeCall, TreeRequest, TreeRow, TreeView } from '../tree-view.js';
import type { Missing } from '../views.js';
import { imageVolume } from '../volume/image-volume.js';
import { inumOf, pathOf } from '../volume/paths.js';
import type { InodeCopy, VolumeSnapshot } from '../volume/volume.js';
import { observedRows } from './observed.js';
import { buildRows } from './rows.js';
import { treeState } from './tree-state.js';

export function requestedInum(volume: VolumeSnapshot, request: TreeRequest): number | undefined {
  return request.path === undefined ? request.inum : inumOf(volume, request.path);
}

export function treeView(volume: VolumeSnapshot, inum: number, request: TreeRequest, latest?: MapCall): TreeView {
  const stated = volume.inode(inum);
  // A call for a file that has since been deleted says nothing about this inode.
  const call = stated.type === InodeType.free && !latest?.active ? undefined : latest;
  const isKnown = volume.layout.kind !== 'unknown';
  const { rows, caption, ...drawn } = isKnown
    ? drawKnown(volume, stated, request, call)
    : drawObserved(volume, stated, call);
  const focus = focusOf(rows);
  const height = request.height ?? rows.length;
  const from = Math.max(0, Math.min(request.from ?? focus - Math.floor(height / 2), rows.length - height));
  const path = ifPresent(() => pathOf(volume, inum));
  const { size } = stated;
  const name = path ?? (stated.type === InodeType.free ? '(free)' : '(no name)');
  return {
    inum,
    path,
    size,
    ...drawn,
    title: `${name}  inode ${inum}  ${grouped(size)} B  ${caption}`,
    rows: rows.slice(from, from + height),
    from,
    total: rows.length,
    focus,
  };
}

type Drawing = Pick<TreeView, 'rows' | 'depth' | 'fill' | 'shape' | 'slotCounts' | 'call' | 'notes'> & {
  caption: string;
};

function drawKnown(volume: VolumeSnapshot, stated: InodeCopy, request: TreeRequest, call?: MapCall): Drawing {
  const { layout } = volume;
  const tree = treeState(volume, stated, call);
  const depth = layout.depth(stated);
  const where = layout.depthStorage?.where;
  const kept = where === 'depth' ? '' : ` (${where === 'size' ? 'from' : 'in'} ${where})`;
  return {
    rows: buildRows(tree, request.open ?? {}),
    caption: layout.kind === 'expandable' ? `depth ${depth}${kept}` : layout.description,
    depth,
    fill: { blocks: Math.ceil(stated.size / layout.blockSize), capacity: layout.capacity(layout.depth(tree.inode)) },
    shape: layout.name,
    slotCounts: { inode: layout.roots(depth).length, table: layout.blockSize / 4 },
    call: call && describeCall(layout, tree.inode, call, tree.path?.walked ?? 0),
    notes: tree.notes,
  };
}

function drawObserved(volume: VolumeSnapshot, inode: InodeCopy, call?: MapCall): Drawing {
  const rows = observedRows(volume, inode, call);
  const observed = volume.observed(inode.inum);
  const seen = observed.find(({ logical }) => logical === call?.logical);
  const shown = rows.length > 0 ? 'This is only what bmap was seen to do.' : 'bmap has not been seen to map this file.';
  return {
    rows,
    caption: 'unknown layout',
    depth: Math.max(0, ...observed.map(({ slots }) => slots.length)),
    shape: 'unknown',
    call: call && { ...describeCall(volume.layout, inode, call, seen?.slots.length ?? 0), indices: seen?.slots ?? [] },
    notes: [`The layout is none that inodescope knows. ${shown}`],
  };
}

/** The tree of a file in an image on the host. `call` tells what is being done to it, if anything. */
export function imageTree(image: BlockSource, request: TreeRequest, call?: MapCall): TreeView | Missing {
  return orMissing(() => {
    const volume = imageVolume(image);
    const inum = requestedInum(volume, request) ?? call?.inum ?? inumOf(volume, '/');
    return treeView(volume, inum, request, call?.inum === inum ? call : undefined);
  });
}

export function treeText(view: TreeView): string[] {
  const rows = view.rows.map(({ prefix, label, marks }) => `${prefix}${label}  ${marks.join(', ')}`.trimEnd());
  return [view.title, ...(view.call ? [view.call.text] : []), ...view.notes, ...rows];
}

function focusOf(rows: TreeRow[]): number {
  const unlinked = rows.findLastIndex(({ kind }) => kind === 'unlinked');
  return Math.max(0, unlinked >= 0 ? unlinked : rows.findLastIndex(({ path }) => path !== undefined));
}

function describeCall(layout: Layout, inode: InodeCopy, call: MapCall, reached: number): TreeCall {
  const { logical, active, result, oldDepth } = call;
  const path = layout.pathTo(logical, inode.depth);
  const toDepth = layout.depthFor(logical);
  const formula = path && layout.formula(path);
  const slots = path ? `: addrs${[path.root, ...path.slots].map((index) => `[${index}]`).join('')}` : '';
  return {
    logical,
    indices: path?.slots ?? [],
    reached,
    text: `block ${logical}${formula ? ` = ${formula}` : slots}`,
    active,
    result,
    expansion: toDepth > oldDepth ? { fromDepth: oldDepth, toDepth } : undefined,
  };
}
