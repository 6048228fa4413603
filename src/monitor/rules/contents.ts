// A read or a write moves the bytes that it was asked to and no others, says how many, and keeps the size right.
// A file system that compresses or encrypts rightly does otherwise, so nothing here is more than a suspect.
import { EAX } from '../../debuginfo/guest.js';
import { grouped } from '../../support/text.js';
import { firstDifference } from '../file-system.js';
import type { MonitorContext, MonitorFactory } from '../monitor.js';
import { contentsAfter, type Transfer } from '../task.js';
import type { ViolationReport } from '../violation.js';

type Rule = (
  context: MonitorContext,
  transfer: Transfer,
  moved: number,
) => Omit<ViolationReport, 'certainty'> | undefined;

const rightCount: Rule = ({ fs }, { direction, offset, length, before, result = 0, data, firstLogical }) => {
  if (offset > before.size || length === 0) return undefined;
  const wanted = direction === 'read' ? Math.min(length, before.size - offset) : length;
  // A write may stop early, after any whole block.
  const reached = Math.max(0, Math.min(wanted, (firstLogical + data.length) * fs.blockSize - offset));
  const expected = direction === 'write' && data.length > 0 ? reached : wanted;
  if (result === expected && reached === expected) return undefined;
  return {
    kind: result < 0 ? 'call-failed' : 'wrong-data',
    title: result < 0 ? `A ${direction} is refused` : `A ${direction} moves the wrong number of bytes`,
    message: `${direction}i returns ${grouped(result)} for ${grouped(wanted)} bytes, having gone through ${data.length} of the file's blocks.`,
    value: { time: fs.now, register: EAX, expected },
    seen: `returns ${grouped(result)}`,
  };
};

const rightBytes: Rule = ({ fs }, transfer, moved) => {
  const { direction, memory, offset, data, blocks, allocated, firstLogical } = transfer;
  const bytes = fs.kernel.machine.readVirtual(memory, moved);
  for (const [index, block] of data.entries()) {
    const use = blocks.get(block);
    if (!bytes || !use) return undefined;
    if (transfer.retaken.includes(block)) continue;
    const [logical, after] = [firstLogical + index, contentsAfter(use)];
    const start = logical * fs.blockSize;
    const from = Math.max(offset, start);
    const part = bytes.subarray(from - offset, start + fs.blockSize - offset);
    if (direction === 'read' && firstDifference(after.subarray(from - start, from - start + part.length), part) < 0)
      continue;
    // Around the part, a block keeps what it had. Past the end of the file it may hold anything.
    const wanted = (direction === 'write' && !allocated.has(block) ? use.hold.before : after).slice();
    wanted.set(part, from - start);
    const at = firstDifference(after, wanted);
    if (at < 0) continue;
    const inBuffer = { time: use.hold.releasedAt ?? fs.now, address: use.hold.buffer + fs.dataOffset + at };
    return {
      kind: 'wrong-data',
      title:
        direction === 'read'
          ? 'A read returns other bytes than the file has'
          : 'A write stores other bytes than it was given',
      message: `Logical block ${grouped(logical)}, in disk block ${block}, differs from the caller's memory.`,
      evidence: [
        `at offset ${grouped(start + at)}: ${after[at]} in the block, and ${wanted[at]} ${direction === 'read' ? 'returned' : 'wanted'}`,
      ],
      value: direction === 'read' ? { time: fs.now, address: memory + start + at - offset } : inBuffer,
      seen: 'copies the bytes',
      blame:
        direction === 'write' && use.hold.after && firstDifference(use.hold.before, after) >= 0
          ? 'seen'
          : { omittedBy: `${direction}i` },
      logical,
    };
  }
  return undefined;
};

const rightSize: Rule = ({ fs }, { direction, inode, offset, before }, moved) => {
  const address = fs.sizeAddress(inode);
  const expected = direction === 'write' && moved > 0 ? Math.max(before.size, offset + moved) : before.size;
  const size = fs.word(address);
  if (size === expected) return undefined;
  return {
    kind: 'wrong-data',
    title: 'A file has the wrong size',
    message: `After the ${direction} the file has ${grouped(size)} bytes, and should have ${grouped(expected)}.`,
    evidence: [`it had ${grouped(before.size)} bytes, and the ${direction} began at offset ${grouped(offset)}`],
    value: { time: fs.now, address, expected },
    seen: `sets the size to ${grouped(size)}`,
    blame: { omittedBy: `${direction}i` },
  };
};

export const contents: MonitorFactory = (context) => ({
  endTransfer(task, transfer) {
    const moved = Math.max(0, Math.min(transfer.length, transfer.result ?? 0));
    for (const rule of [rightCount, rightBytes, rightSize]) {
      const found = rule(context, transfer, moved);
      if (found)
        return context.report(task, { ...found, certainty: found.kind === 'call-failed' ? 'suspect' : 'lasting' });
    }
  },
});
