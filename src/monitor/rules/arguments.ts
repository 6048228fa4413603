// What a transfer asks for makes sense: bmap gets the logical block that is next, and bread gets the inode's device and
// a block that a file can have to do with. These only tell an error's first step, so they are suspects.
import { getSlots } from '../../../mkfs/format/block.js';
import { grouped } from '../../support/text.js';
import type { MonitorFactory } from '../monitor.js';
import { nextLogical, type Transfer } from '../task.js';

function isReachable({ allocated, before, blocks, data }: Transfer, block: number): boolean {
  if (allocated.has(block) || before.addrs.includes(block)) return true;
  // A long read takes the same tables again for each block. They were judged the first time.
  if (blocks.has(block) && !data.includes(block)) return true;
  return [...blocks.values()].some((use) => getSlots(use.before).includes(block));
}

export const callArguments: MonitorFactory = ({ fs, layouts, report }) => {
  const deviceOffset = fs.inodes.layout.find('dev')?.offset;

  return {
    map(task, logical) {
      const expected = task.transfer && nextLogical(task.transfer);
      if (expected === undefined || logical === expected) return;
      report(task, {
        kind: 'mapping-changed',
        certainty: 'suspect',
        title: `bmap is asked for logical block ${grouped(logical)}, not ${grouped(expected)}`,
        message: `The next bytes of the ${task.transfer?.direction} lie in logical block ${grouped(expected)}.`,
        value: { time: fs.now, expected },
        seen: `asks for logical block ${grouped(logical)}`,
        // A later call's block also depends on how the loop has moved on.
        blame: task.transfer?.data.length === 0 ? { call: 'bmap' } : undefined,
        logical: expected,
      });
    },

    request(task, { block, argumentAt, logical }) {
      const { transfer } = task;
      if (!transfer || argumentAt === undefined || deviceOffset === undefined) return;
      const [device, expected] = [argumentAt - 4, transfer.inode + deviceOffset].map((address) => fs.word(address));
      const suspect = { kind: 'block-unallocated', certainty: 'suspect' } as const;
      if (device !== expected) {
        report(task, {
          ...suspect,
          title: 'A block is read from the wrong device',
          message: `bread is given device ${grouped(device)}, but the file is on device ${expected}.`,
          value: { time: fs.now, address: argumentAt - 4, expected },
          seen: `passes device ${grouped(device)}`,
        });
      }
      const area = fs.disk.area(block);
      if (
        logical !== undefined ||
        !layouts.isPlain ||
        area === 'bitmap' ||
        area === 'superblock' ||
        block === fs.inodeBlock(transfer.inum)
      )
        return;
      if (area === 'data' && isReachable(transfer, block)) return;
      report(task, {
        ...suspect,
        title: 'A block is used as a table that is none of the file',
        message: `The kernel reads disk block ${grouped(block)} on its way through the tree, but no pointer of the file leads there.`,
        evidence: [`disk block ${grouped(block)} lies in the disk's ${area} area`],
        value: { time: fs.now, address: argumentAt },
        seen: `takes disk block ${grouped(block)} for a table`,
      });
    },
  };
};
