// Kernels with one fault each: the faults that students' xv6 trees are known to have.
//
// Three of those cannot occur in our kernel, and have no variant:
// - `usertests` fills the disk by writing MAXFILE blocks: it has no such program. `disk-too-small` has the same panic.
// - Deleting a huge file overflows a transaction: its itrunc takes as many transactions as it needs.
// - fs.img is older than the sources: it has no Makefile to forget. `image-of-old-layout` has the same effect.
import { CORRECT, DEPTH_FROM_SIZE } from './correct.js';
import { type DiskPlan, expandable, layered } from './disk.js';
import { BLAME, blame, type Edit, type FaultyVariant, type Variant } from './variant.js';

const BMAP = 'fs/bmap.c';
const SLOT = 'uint slot = bn / CAPACITY(layer - 1) % NINDIRECT;';
const LOOP = 'while (bn >= CAPACITY(ip->depth)) {';
const field = CORRECT['depth-in-field'];
const doubly = CORRECT['doubly-indirect'];

function fault(base: Variant, kinds: FaultyVariant['kinds'], ...edits: Edit[]): FaultyVariant {
  return { disk: base.disk, build: base.build, edits: [...base.edits, ...edits], kinds };
}

/** An edit whose new line is the one at fault. */
function wrong(file: string, from: string, to: string): Edit {
  return [file, from, `${to} ${BLAME}`];
}

/** The kernel is right, and its image is not. bmap is still tested, so only the two stages that need the image fail. */
function image(kind: FaultyVariant['kinds'][number], says: RegExp, plan: Partial<DiskPlan>): FaultyVariant {
  return { edits: [], disk: { ...field.disk, ...plan }, kinds: [kind], says, passes: 7 };
}

/** Turns init's first segment into what a linker makes of a .note.gnu.property section. */
function withNoteSegment(name: string, bytes: Uint8Array): Uint8Array {
  if (name !== 'init') return bytes;
  const elf = Buffer.concat([bytes, Buffer.from('\x04\0\0\0\x18\0\0\0\x05\0\0\0GNU\0', 'latin1')]);
  for (const [index, word] of [1, bytes.length, 0x8804_80d4, 0, 16, 16].entries())
    elf.writeUInt32LE(word, elf.readUInt32LE(28) + 4 * index);
  return elf;
}

const INODE = 'fs/inode.c';
const NOT_LOADED: Edit = [INODE, '  ip->depth = stored->depth;\n', ''];
const DINODE_ADDRS = '#ifdef CLASSIC_LAYOUT\n  uint addrs[NADDRS];';
const SHORT_DINODE = '#ifdef CLASSIC_LAYOUT\n  uint addrs[NDIRECT + 1];';

export const FAULTY = {
  'no-brelse-in-walk': fault(
    field,
    ['buffer-not-released'],
    [BMAP, '[slot];\n    brelse(b);', '[slot];'],
    blame(BMAP, 'bread(ip->dev, block);'),
  ),
  'no-brelse-in-expansion': fault(
    field,
    ['buffer-not-released'],
    [BMAP, '    brelse(b);\n    ip->addrs[0] = root;', '    ip->addrs[0] = root;'],
    blame(BMAP, 'bread(ip->dev, root);'),
  ),
  'no-log-write': fault(
    field,
    ['change-not-logged'],
    [BMAP, '      log_write(b);\n    }', '    }'],
    blame(BMAP, 'SLOTS(b)[slot] = balloc(ip->dev);'),
  ),
  'bwrite-for-log-write': fault(field, ['write-bypasses-log'], wrong(BMAP, '      log_write(b);', '      bwrite(b);')),

  'stale-size': fault(
    { edits: DEPTH_FROM_SIZE, disk: expandable(0) },
    ['stale-size'],
    blame(BMAP, 'depth_for(BLOCKS_IN(ip));'),
  ),

  'wrong-index': fault(
    field,
    ['block-shared', 'mapping-changed'],
    wrong(BMAP, SLOT, 'uint slot = bn / CAPACITY(layer - 1) % (layer > 1 ? 64 : NINDIRECT);'),
  ),
  'skipped-layer': fault(
    field,
    ['block-shared', 'mapping-changed'],
    [BMAP, 'layer = ip->depth;', 'layer = MIN(ip->depth, 1);'],
  ),
  'wrong-from-third-layer': fault(
    field,
    ['block-shared', 'mapping-changed'],
    wrong(BMAP, SLOT, 'uint slot = (layer > 1 ? bn / NINDIRECT : bn) % NINDIRECT;'),
  ),

  'old-root-dropped': fault(
    field,
    ['old-root-dropped'],
    [BMAP, '    SLOTS(b)[0] = ip->addrs[0];\n', ''],
    blame(BMAP, 'ip->addrs[0] = root;'),
  ),
  'expands-early': fault(
    field,
    ['early-allocation'],
    wrong(BMAP, LOOP, 'while (bn > 0 && bn >= CAPACITY(ip->depth) - 1) {'),
  ),
  'expands-late': fault(field, ['late-expansion'], wrong(BMAP, LOOP, 'while (bn > CAPACITY(ip->depth)) {')),

  'addrs-lengths-differ': {
    ...fault(
      doubly,
      ['addrs-length'],
      wrong('fs/format.h', DINODE_ADDRS, SHORT_DINODE),
      blame('fs/fs.h', 'uint addrs[NADDRS];'),
    ),
    disk: { ...layered(11), inodeBytes: 60 },
  },
  'addrs-overrun': {
    ...fault(
      doubly,
      ['addrs-overrun'],
      ['fs/format.h', '#define NADDRS 13', '#define NADDRS (NDIRECT + 1)'],
      blame('fs/classic/bmap.c', 'if (ip->addrs[index] == 0)'),
      blame('fs/classic/bmap.c', 'ip->addrs[index] = balloc(ip->dev);'),
    ),
    disk: { ...layered(11), inodeBytes: 60 },
  },

  'balloc-returns-next': fault(
    field,
    ['balloc-mismatch'],
    ['fs/balloc.c', 'zero_block(dev, b);', 'zero_block(dev, b + 1);'],
    wrong('fs/balloc.c', 'return b;', 'return b + 1;'),
    blame('fs/balloc.c', 'MAP_BYTE(map, b) |= MAP_BIT(b);'),
  ),
  'balloc-forgets-bitmap-block': fault(
    field,
    ['balloc-mismatch'],
    wrong('fs/balloc.c', 'return b;', 'return b % BITS_PER_BLOCK;'),
    blame('fs/balloc.c', 'MAP_BYTE(map, b) |= MAP_BIT(b);'),
  ),

  // Optimised, these two have no instruction that one change could put right.
  'wrong-variable': {
    ...fault(field, ['old-root-dropped'], wrong(BMAP, 'bread(ip->dev, root);', 'bread(ip->dev, bn);')),
    note: /^with root in place of bn/,
  },
  'sets-for-adds': fault(
    field,
    ['mapping-changed', 'wrong-data'],
    ['fs/contents.c', /off \+= count;(?=\s+}\s+if \(off)/, `off = count; ${BLAME}`],
  ),

  'block-in-one-byte': fault(
    field,
    ['block-unallocated', 'mapping-changed', 'block-shared'],
    wrong(BMAP, '    block = SLOTS(b)[slot];', '    uchar next = SLOTS(b)[slot];'),
    [BMAP, '    brelse(b);\n  }\n  return', '    block = next;\n    brelse(b);\n  }\n  return'],
  ),
  // One of the experiments on this sends the CPU off through empty memory.
  'inode-not-logged': fault(
    field,
    ['change-not-logged'],
    ['fs/inode.c', /(stored->size = ip->size;)([\s\S]*?) {2}log_write\(b\);\n/, `$1 ${BLAME}$2`],
  ),

  'span-is-128-times-layers': fault(
    field,
    ['mapping-changed'],
    [
      BMAP,
      SLOT,
      `uint span = layer == 1 ? 1 : NINDIRECT * (layer - 1); ${BLAME}\n    uint slot = bn / span % NINDIRECT;`,
    ],
  ),
  'power-written-with-xor': fault(
    field,
    ['late-expansion'],
    wrong(BMAP, LOOP, 'while (bn >= (NINDIRECT ^ ip->depth)) {'),
  ),
  'capacity-in-16-bits': fault(
    field,
    ['early-allocation'],
    [BMAP, LOOP, `ushort room = CAPACITY(ip->depth); ${BLAME}\n  while (bn >= room) {`],
    [BMAP, 'ip->depth++;', `ip->depth++;\n    room *= NINDIRECT; ${BLAME}`],
  ),
  'greater-in-helper': fault(
    field,
    ['late-expansion'],
    [
      BMAP,
      '// Returns the disk',
      `static bool is_past(struct inode *ip, uint bn)\n{\n  return bn > CAPACITY(ip->depth); ${BLAME}\n}\n\n// Returns the disk`,
    ],
    [BMAP, LOOP, 'while (is_past(ip, bn)) {'],
  ),
  'digit-never-set': fault(
    field,
    ['table-overrun', 'mapping-changed', 'block-shared', 'read-allocates'],
    [
      BMAP,
      '  uint block = ip',
      '  volatile uint digit[5];\n  for (uint rest = bn, i = 0; rest > 0; rest /= NINDIRECT)\n    digit[i++] = rest % NINDIRECT;\n  uint block = ip',
    ],
    wrong(BMAP, SLOT, 'uint slot = digit[layer - 1];'),
  ),
  'slots-masked-to-14-bits': fault(
    field,
    ['block-shared', 'block-unallocated'],
    wrong(BMAP, 'block = SLOTS(b)[slot];', 'block = SLOTS(b)[slot] & 0x3FFF;'),
  ),
  'addrs-indexed-with-128': fault(
    doubly,
    ['addrs-overrun'],
    [
      'fs/classic/bmap.c',
      '  if (ip->addrs[index] == 0)',
      `  if (index > NDIRECT) ${BLAME}\n    index = NINDIRECT; ${BLAME}\n  if (ip->addrs[index] == 0) ${BLAME}`,
    ],
  ),

  'depth-not-loaded': fault(
    field,
    ['inode-not-saved'],
    NOT_LOADED,
    blame(INODE, 'static void iload(struct inode *ip)'),
  ),
  'renamed-depth-not-loaded': fault(
    field,
    ['inode-not-saved'],
    NOT_LOADED,
    blame(INODE, 'static void iload(struct inode *ip)'),
    ...[BMAP, INODE, 'fs/tree.c', 'fs/fs.h', 'fs/format.h'].map((file): Edit => [file, /\bdepth\b/g, 'storeys']),
  ),
  'reused-inode-keeps-depth': fault(
    field,
    ['inode-not-saved'],
    [INODE, '*stored = (struct dinode){.type = type};', 'stored->type = type;'],
    ['fs/tree.c', '    ip->depth = 0;\n', '    return 0;\n'],
    blame('fs/contents.c', 'void itrunc(struct inode *ip)'),
  ),

  'directory-cannot-grow': {
    ...fault(field, ['late-expansion'], wrong(BMAP, LOOP, 'while (ip->type == T_FILE && bn >= CAPACITY(ip->depth)) {')),
    passes: 8,
  },
  'read-after-brelse': fault(
    field,
    ['buffer-not-held'],
    [
      BMAP,
      '    block = SLOTS(b)[slot];\n    brelse(b);',
      `    brelse(b); ${BLAME}\n    block = SLOTS(b)[slot]; ${BLAME}`,
    ],
  ),
  'static-across-bread': {
    ...fault(
      field,
      ['mapping-changed', 'block-shared'],
      [BMAP, SLOT, `static volatile uint slot;\n    slot = bn / CAPACITY(layer - 1) % NINDIRECT; ${BLAME}`],
      blame(BMAP, 'if (SLOTS(b)[slot] == 0) {'),
      blame(BMAP, 'SLOTS(b)[slot] = balloc(ip->dev);'),
      blame(BMAP, 'block = SLOTS(b)[slot];'),
    ),
    passes: 8,
  },
  'balloc-does-not-zero': {
    ...fault(
      field,
      ['block-not-zeroed'],
      ['fs/balloc.c', '      zero_block(dev, b);\n', '      (void)zero_block;\n'],
      blame('fs/balloc.c', 'uint balloc(uint dev)'),
    ),
    passes: 8,
  },
  'deletion-panics': {
    ...fault(
      CORRECT['depth-in-slot'],
      ['panic'],
      [
        'fs/tree.c',
        '  uint count = prune(',
        '  for (uint i = 0; i < NADDRS; i++)\n    if (ip->addrs[i])\n      bfree(ip->dev, ip->addrs[i]);\n  return 0;\n  uint count = prune(',
      ],
    ),
    verdict: 'passed',
    passes: 9,
  },

  'iappend-forgets-depth': image('mkfs-disagrees', /has depth 0 in its inode/, { depthWord: undefined }),
  'iappend-forgets-tables': image('mkfs-disagrees', /not at bmap.*but that is empty/s, {
    spoiled: 'tables not written',
  }),
  'image-of-old-layout': { ...fault(doubly, ['mkfs-disagrees']), disk: layered(12), says: /another layout.*iappend/s },
  'sh-is-missing': { ...image('program-missing', /sh is missing/, { without: 'sh' }), passes: 8 },
  'mkfs-died': image('image-incomplete', /incomplete/, { spoiled: 'no bitmap', without: 'sh' }),
  'image-was-used': {
    ...image('image-changed', /not as mkfs left it.*numbers/s, {
      spoiled: 'log used',
      change: (name, bytes) => (name === 'numbers' ? bytes.toReversed() : bytes),
    }),
    verdict: 'passed',
    passes: 9,
  },
  'note-in-init': image('program-broken', /init is broken.*note\.gnu\.property/s, { change: withNoteSegment }),
  'root-of-32-entries': {
    ...fault(CORRECT['depth-from-size'], ['root-size']),
    disk: { ...expandable(0), roundsRoot: true, rootEntries: 32 },
    says: /root directory's size/,
  },

  'transaction-panics': fault(field, ['transaction-too-big'], ['fs/contents.c', 'log_room() < 2 * fresh + 2 || ', '']),
  // It still fits the log, as long as no other operation shares the transaction.
  'transaction-overflows-quietly': {
    ...fault(
      field,
      ['transaction-too-big'],
      ['fs/log.c', 'return MAXOPBLOCKS - current', 'return LOGSIZE - 4 - current'],
    ),
    verdict: 'passed',
  },

  'itrunc-left-alone': {
    ...fault(
      field,
      ['leak'],
      ['fs/tree.c', 'prune(ip, ip->addrs[0], ip->depth, BLOCKS_IN(ip))', 'prune(ip, ip->addrs[0], 0, 1)'],
    ),
    verdict: 'passed',
  },
  'disk-too-small': {
    ...fault(field, ['disk-full'], ['fs/balloc.c', 'count > 0 && reserved_blocks + count > free_blocks', 'false']),
    disk: { ...field.disk, blocks: 1000 },
    verdict: 'incomplete',
  },
  'maxfile-raised-alone': fault(
    CORRECT.classic,
    ['out-of-range'],
    ['fs/format.h', '((NDIRECT + NINDIRECT) * BSIZE)', '(128 * 2048 * BSIZE)'],
    blame('fs/classic/bmap.c', 'panic("bmap: out of range");'),
  ),
} satisfies Record<string, FaultyVariant>;
