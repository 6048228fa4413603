// Kernels with nothing wrong, in each layout that students hand in.
import { chained, expandable, layered } from './disk.js';
import { type CorrectVariant, type Edit, swap } from './variant.js';

const NO_DEPTH_FIELD: Edit[] = [
  ['fs/format.h', '  uint depth;\n', ''],
  ['fs/fs.h', /^ {2}uint depth;.*\n/m, ''],
  ['fs/inode.c', /#ifndef CLASSIC_LAYOUT\n[^#]*#endif\n/g, ''],
];

/** Depth follows from `ip->size`. That is only right together with `SIZE_KEPT_CURRENT`. */
export const DEPTH_FROM_SIZE: Edit[] = [
  ...NO_DEPTH_FIELD,
  ['fs/format.h', 'uint zero[3];', 'uint zero[4];'],
  [
    'fs/fs.h',
    '// inode.c\n',
    `static inline uint depth_for(uint blocks)
{
  uint depth = 0;
  while (blocks > CAPACITY(depth))
    depth++;
  return depth;
}

// inode.c\n`,
  ],
  ['fs/bmap.c', '  // An empty file', '  uint depth = depth_for(BLOCKS_IN(ip));\n\n  // An empty file'],
  ['fs/bmap.c', /ip->depth/g, 'depth'],
  ['fs/tree.c', '2 * ip->depth', '2 * MAX_DEPTH'],
  ['fs/tree.c', '  uint count = prune(', '  uint depth = depth_for(BLOCKS_IN(ip));\n  uint count = prune('],
  ['fs/tree.c', /ip->depth/g, 'depth'],
];

const SIZE_KEPT_CURRENT: Edit[] = [
  [
    'fs/contents.c',
    /off \+= count;\n {2}}\n\n {2}if \(off > ip->size\) {[^}]*}/,
    'off += count;\n    if (off > ip->size)\n      ip->size = off;\n  }\n\n  iupdate(ip);',
  ],
];

/** The classic inode's 13 pointers, put to another use. */
function reshaped(direct: number, bmap: string, maxBlocks: string): Edit[] {
  return [
    ['fs/format.h', '#define NDIRECT 12', `#define NDIRECT ${direct}`],
    ['fs/format.h', '#define NADDRS (NDIRECT + 1)', '#define NADDRS 13'],
    ['fs/format.h', '((NDIRECT + NINDIRECT) * BSIZE)', `((NDIRECT + ${maxBlocks}) * BSIZE)`],
    swap('fs/classic/bmap.c', bmap),
    swap('fs/classic/tree.c', 'free-whole.c'),
  ];
}

const depthInField = { edits: [], disk: expandable(1, 0), named: /expandable.*field/, expandable: true };

export const CORRECT = {
  'depth-in-field': depthInField,
  'depth-in-slot': {
    edits: [
      ...NO_DEPTH_FIELD,
      ['fs/format.h', '#define NADDRS 1\n', '#define NADDRS 2\n'],
      ['fs/bmap.c', /ip->depth/g, 'ip->addrs[1]'],
      ['fs/tree.c', /ip->depth/g, 'ip->addrs[1]'],
    ],
    disk: expandable(0, 1),
    named: /expandable.*(slot|addrs)/,
    expandable: true,
  },
  'depth-from-size': {
    edits: [...DEPTH_FROM_SIZE, ...SIZE_KEPT_CURRENT],
    disk: { ...expandable(0), roundsRoot: true },
    named: /expandable.*size/,
    expandable: true,
  },
  'separate-files': { ...depthInField, build: { unity: false, dwarf: 4 } },
  classic: { edits: [], disk: layered(12), build: { layout: 'classic' }, named: /classic/, expandable: false },
  'doubly-indirect': {
    edits: reshaped(11, 'layered-bmap.c', '128 + 128 * 128'),
    disk: layered(11),
    build: { layout: 'classic' },
    named: /doubly/,
    expandable: false,
  },
  'triply-indirect': {
    edits: reshaped(10, 'layered-bmap.c', '128 + 128 * 128 + 128 * 128 * 128'),
    disk: layered(10),
    build: { layout: 'classic' },
    named: /triply/,
    expandable: false,
  },
  'list-next-last': {
    edits: reshaped(12, 'chained-bmap.c', '127 * 130'),
    disk: chained(127),
    build: { layout: 'classic', defines: { NEXT_SLOT: 127 } },
    named: /list/,
    expandable: false,
  },
  'list-next-first': {
    edits: reshaped(12, 'chained-bmap.c', '127 * 16'),
    disk: chained(0),
    build: { layout: 'classic', defines: { NEXT_SLOT: 0 } },
    named: /list/,
    expandable: false,
  },
} satisfies Record<string, CorrectVariant>;
