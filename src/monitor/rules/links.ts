// After a write, pointers lead from the inode to each new block, nothing has fallen out of the tree, and nothing was
// allocated in vain. This holds in every layout.
import { grouped } from '../../support/text.js';
import type { MonitorContext, MonitorFactory } from '../monitor.js';
import type { Transfer } from '../task.js';
import { slotText, type WrittenTree, writtenTree } from '../tree-state.js';
import type { ViolationReport } from '../violation.js';

type Rule = (context: MonitorContext, transfer: Transfer, tree: WrittenTree) => ViolationReport | undefined;

const nothingLost: Rule = ({ fs, layouts }, transfer, tree) => {
  // A root that stays in place is emptied into a new block. What was data is then a table, and its words no pointers.
  const wasData = (table: number): boolean => transfer.before.size <= fs.blockSize && table !== 0;
  const lost = tree.changes.find(
    ({ table, before }) => fs.disk.area(before) === 'data' && !wasData(table) && !tree.names(before),
  );
  if (!lost) return undefined;
  const isRoot = lost.table === 0;
  return {
    kind: isRoot ? 'old-root-dropped' : 'mapping-changed',
    certainty: layouts.isPlain ? 'error' : 'lasting',
    title: isRoot ? 'The old root is lost' : 'A pointer that is in use is overwritten',
    message:
      `${slotText(lost)} was the only pointer to disk block ${lost.before}, and is replaced. ` +
      'When the write is over, nothing leads to that block or to the data under it.',
    evidence: [`${slotText(lost)} changes from ${lost.before} to ${lost.after}`],
    value: tree.valueOf(lost),
    seen: `replaces the only pointer to block ${lost.before}`,
    blame: 'seen',
  };
};

const allLinked: Rule = (_context, { data, allocated, firstLogical }, tree) => {
  const index = data.findIndex((block) => allocated.has(block) && !tree.route(block));
  if (index < 0) return undefined;
  const logical = firstLogical + index;
  return {
    kind: 'mapping-changed',
    // Extents, and slots that carry flags, lead to their blocks in other ways.
    certainty: 'lasting',
    title: 'A block is not linked into its file',
    message: `Logical block ${grouped(logical)} is written to disk block ${data[index]}, but no pointers lead there from the inode.`,
    evidence: tree.changes.slice(0, 4).map((change) => `${slotText(change)} is set to ${change.after}`),
    value: allocated.get(data[index]),
    seen: `allocates block ${data[index]}`,
    logical,
  };
};

const allNeeded: Rule = ({ layouts }, { data, allocated, retaken, before }, tree) => {
  if (data.length === 0 || !layouts.isPlain) return undefined;
  const needed = new Set([...data, ...data.flatMap((block) => tree.route(block) ?? []).map(({ table }) => table)]);
  // Where the root stays in place, its old contents move to a new block under slot 0.
  const hasSameRoot = retaken.length > 0 || before.addrs[0] === tree.inode.addrs[0];
  const isCopyOfOld = (block: number): boolean =>
    hasSameRoot && tree.route(block)?.every(({ slot }) => slot === 0) === true;
  const [block, marking] = [...allocated].find(([one]) => !needed.has(one) && !isCopyOfOld(one)) ?? [];
  if (block === undefined) return undefined;
  const slot = tree.route(block)?.at(-1);
  const fate = slot ? `It is put in ${slotText(slot)}, but no data lies under it.` : 'Nothing points to it afterwards.';
  return {
    kind: 'early-allocation',
    certainty: layouts.layout.kind === 'expandable' ? 'error' : 'warning',
    title: 'A block is allocated that is not needed',
    message: `The write allocates disk block ${block}, and has no use for it. ${fate}`,
    evidence: [`disk block ${block} is on the way to no logical block`],
    value: marking,
    seen: `allocates block ${block}`,
    blame: slot ? undefined : 'conclusive',
  };
};

export const links: MonitorFactory = (context) => ({
  endTransfer(task, transfer) {
    if (transfer.direction === 'read') return;
    const tree = writtenTree(context.fs, transfer);
    for (const rule of [nothingLost, allLinked, allNeeded]) {
      const violation = rule(context, transfer, tree);
      if (violation) return context.report(task, violation);
    }
  },
});
