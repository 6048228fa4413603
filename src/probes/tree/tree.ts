// The indirection tree of one inode, as view data and as text.

import type { BlockSource } from '../../../mkfs/index.js';
import { grouped } from '../../../mkfs/wording.js';
import { ifPresent, orMissing } from '../missing.js';
import type { MapCall } from '../trace/map-call.js';
import type { TreeCall, TreeRequest, TreeRow, TreeView } from '../tree-view.js';
import type { Missing } from '../views.js';
import { imageVolume } from '../volume/image-volume.js';
import { inumOf, pathOf } from '../volume/paths.js';
import type { Shape } from '../volume/shape.js';
import type { InodeCopy, Volume } from '../volume/volume.js';
import { observedRows } from './observed.js';
import { buildRows } from './rows.js';
import { assess } from './situation.js';

export function requestedInum(volume: Volume, request: TreeRequest): number | undefined {
  return request.path === undefined ? request.inum : inumOf(volume, request.path);
}

export function treeView(volume: Volume, inum: number, request: TreeRequest, latest?: MapCall): TreeView {
  const stated = volume.inode(inum);
  // A call for a file that has since been deleted says nothing about this inode.
  const call = stated.type === 0 && !latest?.active ? undefined : latest;
  const { shape } = volume;
  const { rows, caption, ...drawn } = shape
    ? drawShape(volume, shape, stated, call, request)
    : drawObserved(volume, stated, call);
  const focus = focusOf(rows);
  const height = request.height ?? rows.length;
  const from = Math.max(0, Math.min(request.from ?? focus - Math.floor(height / 2), rows.length - height));
  const path = ifPresent(() => pathOf(volume, inum));
  const { size } = stated;
  const name = path ?? (stated.type === 0 ? '(free)' : '(no name)');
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

type Drawing = Pick<TreeView, 'rows' | 'depth' | 'fill' | 'shape' | 'call' | 'notes'> & { caption: string };

function drawShape(
  volume: Volume,
  shape: Shape,
  stated: InodeCopy,
  call: MapCall | undefined,
  request: TreeRequest,
): Drawing {
  const situation = assess(volume, shape, stated, call);
  const depth = shape.depth(stated);
  const place = shape.depthKept?.place;
  const kept = place === 'depth' ? '' : ` (${place === 'size' ? 'from' : 'in'} ${place})`;
  return {
    rows: buildRows(situation, request.open ?? {}),
    caption: shape.growsAtRoot ? `depth ${depth}${kept}` : shape.description,
    depth,
    fill: { blocks: Math.ceil(stated.size / volume.blockSize), capacity: shape.capacity(situation.inode) },
    shape: shape.name,
    call: call && describeCall(shape, situation.inode, call),
    notes: situation.notes,
  };
}

function drawObserved(volume: Volume, inode: InodeCopy, call: MapCall | undefined): Drawing {
  const rows = observedRows(volume, inode, call);
  const sightings = volume.sightings(inode.inum);
  const seen = sightings.find(({ logical }) => logical === call?.logical);
  const shown = rows.length > 0 ? 'This is only what bmap was seen to do.' : 'bmap has not been seen to map this file.';
  return {
    rows,
    caption: 'unknown layout',
    depth: Math.max(0, ...sightings.map(({ slots }) => slots.length)),
    shape: 'unknown',
    call: call && {
      logical: call.logical,
      indices: seen?.slots ?? [],
      text: `block ${call.logical}`,
      active: call.active,
      result: call.result,
    },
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

function describeCall(shape: Shape, inode: InodeCopy, call: MapCall): TreeCall {
  const { logical, active, result, oldDepth } = call;
  const route = shape.route(inode, logical);
  const toDepth = shape.depthFor(logical);
  const slots = route ? `: addrs${[route.root, ...route.indices].map((index) => `[${index}]`).join('')}` : '';
  return {
    logical,
    indices: route?.indices ?? [],
    text: `block ${logical}${route?.formula ? ` = ${route.formula}` : slots}`,
    active,
    result,
    expansion: toDepth > oldDepth ? { fromDepth: oldDepth, toDepth } : undefined,
  };
}
