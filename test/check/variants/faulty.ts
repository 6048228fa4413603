// Kernels with one fault each: the faults that students' xv6 trees are known to have.
//
// Three of those cannot occur in our kernel, and have no variant:
// - `usertests` fills the disk by writing MAXFILE blocks: it has no such program. `disk-too-small` has the same panic.
// - Deleting a huge file overflows a transaction: its itrunc takes as many transactions as it needs.
// - fs.img is older than the sources: it has no Makefile to forget. `image-of-old-layout` has the same effect.
import { CORRECT, DEPTH_FROM_SIZE } from './correct.js';
import { expandable, layered } from './disk.js';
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

  'iappend-forgets-depth': { ...fault(field, ['mkfs-disagrees']), disk: expandable(1) },
  'image-of-old-layout': { ...fault(doubly, ['mkfs-disagrees']), disk: layered(12) },
  'root-of-32-entries': {
    ...fault(CORRECT['depth-from-size'], ['root-size']),
    disk: { ...expandable(0), roundsRoot: true, rootEntries: 32 },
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
