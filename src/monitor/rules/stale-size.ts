// A write brings the size up to date only after it has mapped its blocks. Until then, reading the size is no error, but
// it is the first thing to doubt if the write goes wrong.
import type { MonitorFactory } from '../monitor.js';
import { nextLogical } from '../task.js';

/** These keep the size, and do not map by it. */
const KEEPERS = ['writei', 'iupdate'];

export const staleSize: MonitorFactory = ({ fs }) => ({
  access({ transfer }, { address, isStore }) {
    if (isStore || transfer?.direction !== 'write' || address !== fs.sizeAddress(transfer.inode)) return;
    if (fs.word(address) >= nextLogical(transfer) * fs.blockSize || KEEPERS.includes(fs.functionHere() ?? '')) return;
    transfer.doubt = {
      time: fs.now,
      address,
      seen: 'reads a size that the write has already outgrown',
      wording: {
        kind: 'stale-size',
        title: 'bmap goes by a size that is out of date',
        message:
          "The inode's size is used to map a block, but a write brings the size up to date only after it has mapped its " +
          'blocks. So bmap takes the tree for the one that the file had before, and not the one that it has just built.',
      },
    };
  },
});
