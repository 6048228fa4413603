// Layouts that the tree pane is tried on, beside the checker's. Only reading and appending work in them.
import { layered } from '../check/variants/disk.js';
import { CORRECT } from '../check/variants/index.js';
import type { Edit, Variant } from '../check/variants/variant.js';

const BMAP = 'fs/classic/bmap.c';
const triply = CORRECT['triply-indirect'];
const direct = (count: number): Edit => ['fs/format.h', '#define NDIRECT 10', `#define NDIRECT ${count}`];

/** 6 + 4 + 2 + 1. No file that mkfs writes here goes past the first table. */
export const MIXED: Variant = {
  ...triply,
  disk: layered(6),
  edits: [
    ...triply.edits,
    direct(6),
    [BMAP, /span \*= NINDIRECT\) \{/, 'span *= index == 10 || index == 12 ? NINDIRECT : 1) {'],
  ],
};

/** Inodes of 128 bytes: 26 + 1 + 1 + 1. */
export const WIDE: Variant = {
  ...triply,
  disk: { ...layered(26), inodeBytes: 128 },
  edits: [...triply.edits, direct(26), ['fs/format.h', '#define NADDRS 13', '#define NADDRS 29']],
};

/** The table is filled from its last slot. */
export const REVERSED: Variant = {
  ...CORRECT.classic,
  disk: { ...layered(12), route: (bn) => (bn < 12 ? [bn] : [12, 127 - (bn - 12)]) },
  edits: [[BMAP, 'uint slot = bn - NDIRECT;', 'uint slot = 127 - (bn - NDIRECT);']],
};

/** The blocks after addrs[12] are one extent, which holds as long as one file grows at a time. */
export const EXTENT: Variant = {
  ...CORRECT.classic,
  edits: [
    [
      BMAP,
      /uint slot = bn - NDIRECT;[\s\S]*brelse\(b\);/,
      'block += 1 + bn - NDIRECT;\n    if (bn >= BLOCKS_IN(ip))\n      balloc(ip->dev);',
    ],
  ],
};
