// A change to a buffer is followed by log_write, and tables reach the disk only through the log.
import { getSlot } from '../../../mkfs/format/block.js';
import { cached } from '../../debuginfo/maps.js';
import { firstDifference, hasData } from '../file-system.js';
import type { MonitorFactory } from '../monitor.js';
import type { Hold, Task } from '../task.js';

export const loggedChanges: MonitorFactory = ({ fs, report }) => {
  const unlogged = new WeakMap<Task, { hold: Hold; offset: number }[]>();

  return {
    release(task, hold) {
      const offset = firstDifference(hold.saved ?? hold.before, hold.after ?? hold.before);
      if (offset >= 0) cached(unlogged, task, () => []).push({ hold, offset });
    },

    // Only now is it known whether something else has put the block into the transaction.
    endOperation(task) {
      for (const { hold, offset } of unlogged.get(task)?.splice(0) ?? []) {
        const { block, buffer, before, after = before, releasedAt = fs.now } = hold;
        const isCovered = fs.uncommitted().includes(block);
        // What is left in a free block does not matter.
        if (fs.disk.area(block) === 'data' && fs.isFree(block)) continue;
        const slot = offset >>> 2;
        report(task, {
          kind: 'change-not-logged',
          certainty: isCovered ? 'warning' : 'error',
          title: isCovered ? 'A change is logged only by luck' : 'A block is changed, and the log is not told',
          message: isCovered
            ? `Disk block ${block} is changed in the cache, and no log_write follows. No harm comes of it here, because the block is in the transaction for another reason.`
            : `Disk block ${block} is changed in the cache, but the block is not part of the transaction. The change holds only until the buffer is evicted or the machine reboots.`,
          evidence: [
            `word ${slot} of block ${block} changes from ${getSlot(hold.saved ?? before, slot)} to ${getSlot(after, slot)}`,
          ],
          value: { time: releasedAt, address: buffer + fs.dataOffset + offset },
          seen: `changes block ${block}`,
          blame: 'offence',
          related: [{ time: releasedAt, note: 'releases it without log_write' }],
        });
      }
    },

    pass(task, name, buffer) {
      const [{ transfer }, hold] = [task, task.holds.get(buffer)];
      // A file's data may go to the disk ahead of the commit, and so may the zeros of a block that is still free.
      if (name !== 'bwrite' || !hold || !transfer || transfer.data.includes(hold.block)) return;
      if (!hasData(fs.contentsOf(buffer))) return;
      report(task, {
        kind: 'write-bypasses-log',
        certainty: 'error',
        title: 'A block is written past the log',
        message:
          `Disk block ${hold.block} is written to the disk at once, ahead of the transaction that it belongs to. ` +
          'After a crash in between, it can point to a block that the bitmap calls free.',
        evidence: [`block ${hold.block} goes to bwrite, not to log_write`],
        value: { time: fs.now - 1 },
        seen: `writes block ${hold.block}`,
        blame: 'offence',
      });
    },
  };
};
