// Kernels with nothing wrong, in each layout that students hand in.
import { chained, expandable, layered } from './disk.js';
import { type CorrectVariant, type Edit, swap } from './variant.js';

export const NO_DEPTH_FIELD: Edit[] = [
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

/** Puts the depth into the top four bits of the root's number. */
const DEPTH_IN_TOP_BITS: Edit[] = [
  ...NO_DEPTH_FIELD,
  ['fs/format.h', 'uint zero[3];', 'uint zero[4];'],
  [
    'fs/fs.h',
    '// inode.c\n',
    '#define DEPTH(ip) ((ip)->addrs[0] >> 28)\n#define ROOT(ip) ((ip)->addrs[0] & 0xFFFFFFF)\n\n// inode.c\n',
  ],
  ['fs/bmap.c', 'ip->addrs[0] = root;\n    ip->depth++;', 'ip->addrs[0] = root | (DEPTH(ip) + 1) << 28;'],
  ['fs/bmap.c', /= ip->addrs\[0\];/g, '= ROOT(ip);'],
  ['fs/bmap.c', /ip->depth/g, 'DEPTH(ip)'],
  ['fs/tree.c', '    ip->depth = 0;\n', ''],
  ['fs/tree.c', 'SLOTS(table)[0];\n    ip->depth--;', 'SLOTS(table)[0] | (DEPTH(ip) - 1) << 28;'],
  ['fs/tree.c', /(?<=prune\(ip, |root = )ip->addrs\[0\]/g, 'ROOT(ip)'],
  ['fs/tree.c', /ip->depth/g, 'DEPTH(ip)'],
];

const ROOT_STAYS: Edit = [
  'fs/bmap.c',
  /uint root = balloc[^}]*= root;/,
  `uint copy = balloc(ip->dev);
    struct buf *root = bread(ip->dev, ip->addrs[0]), *b = bread(ip->dev, copy);
    memcpy(b->data, root->data, BSIZE);
    memset(root->data, 0, BSIZE);
    SLOTS(root)[0] = copy;
    log_write(b);
    log_write(root);
    brelse(b);
    brelse(root);`,
];

const BLOCKS_OF_2048: Edit[] = [
  ['fs/format.h', '#define BSIZE 512', '#define BSIZE 2048'],
  ['fs/format.h', '#define NINDIRECT 128', '#define NINDIRECT 512'],
  ['fs/format.h', '1u << 7 * (depth)', '1u << 9 * (depth)'],
  ['dev/ide.c', /(?<=ide_start\(struct buf \*b\)\n\{[^}]*)b->blockno/g, '(4 * b->blockno)'],
  ['dev/ide.c', 'outb(ATA_COUNT, 1);', 'outb(ATA_COUNT, 4);'],
  ['dev/ide.c', 'ATA_COMMAND, READ_SECTORS', 'ATA_COMMAND, 0xC4'],
  ['dev/ide.c', 'ATA_COMMAND, WRITE_SECTORS', 'ATA_COMMAND, 0xC5'],
];

const SECOND_PROCESS: Edit = [
  'user/init.c',
  '  for (;;) {',
  '  if (fork() == 0)\n    for (;;)\n      sleep(1);\n  for (;;) {',
];

const depthInField = { edits: [], disk: expandable(1, 0), named: /expandable.*field/, expandable: true };

export const CORRECT = {
  'depth-in-field': depthInField,
  // As a `sync` does that a student has added: the log's own blocks are taken and written in the middle of a write.
  'log-works-within-write': {
    ...depthInField,
    edits: [
      [
        'fs/log.c',
        'uint log_room(void)\n{\n',
        '__attribute__((noinline)) $&  struct buf *b = bread(log.dev, log.start + 1);\n  if (log.lh.n == 0)\n    bwrite(b);\n  brelse(b);\n',
      ],
    ],
  },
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
  'depth-in-top-bits': {
    edits: DEPTH_IN_TOP_BITS,
    disk: { ...expandable(0, 0), depthShift: 28 },
    named: /expandable.*>> 28/,
    expandable: true,
  },
  'root-stays-put': { ...depthInField, edits: [ROOT_STAYS], remark: /differs from the assignment.*copied down/ },
  'blocks-of-2048': { ...depthInField, edits: BLOCKS_OF_2048, disk: { ...expandable(1, 0, 2048), blocks: 65_536 } },
  'other-interface': {
    ...depthInField,
    edits: [
      ['abi.h', /(?<=#define SYS_\w+ )\d+/g, '(40 - $&)'],
      ['abi.h', 'struct stat {', 'struct stat {\n  uint owner, group;'],
      ['fs/file.c', '(struct stat){ip', '(struct stat){0, 0, ip'],
      SECOND_PROCESS,
    ],
    build: { programsFrom: undefined },
  },
  'other-superblock': {
    ...depthInField,
    edits: [
      ['fs/format.h', 'struct superblock {', 'struct superblock {\n  uint label;'],
      ['fs/format.h', /^ {2}uint nlog;.*\n/m, ''],
      ['fs/log.c', /sb\.nlog/g, '(sb.inodestart - sb.logstart)'],
    ],
    disk: {
      ...expandable(1, 0),
      superblockFields: ['label', 'size', 'nblocks', 'ninodes', 'logstart', 'inodestart', 'bmapstart'],
    },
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
