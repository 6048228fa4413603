// A new block goes into the slots that the layout gives it, in a tree no deeper than it has to be, and an expansion
// leaves the older blocks where the layout will look for them. This is also where the layout is learnt.
import type { Layout } from '../../../mkfs/index.js';
import { explains, type Mapping } from '../../probes/layout/recognise.js';
import { grouped } from '../../support/text.js';
import type { MonitorContext, MonitorFactory } from '../monitor.js';
import { contentsAfter, type Transfer } from '../task.js';
import { lookUp, lookUpBefore, pathText, type TreeSlot, type WrittenTree, writtenTree } from '../tree-state.js';
import type { ViolationReport } from '../violation.js';

type Departure = Omit<ViolationReport, 'certainty'>;

/** How a mapping departs from a layout, if it does. `depth` is what the file's last block needs. */
function departure(
  layout: Layout,
  tree: WrittenTree,
  route: TreeSlot[],
  mapping: Mapping,
  depth: number,
): Departure | undefined {
  const { logical, slots } = mapping;
  const hasWrongDepth = layout.kind === 'expandable' && slots.length !== depth;
  if (!hasWrongDepth && explains(layout, mapping)) return undefined;
  const name = `Logical block ${grouped(logical)}`;
  const wanted = layout.pathTo(logical, depth);
  const evidence = [`it is at ${pathText(mapping)}`, ...(wanted ? [`it belongs at ${pathText(wanted)}`] : [])];
  const base = { logical, evidence, value: tree.valueOf(route[0]) };
  if (hasWrongDepth) {
    const isEarly = slots.length > depth;
    return {
      ...base,
      kind: isEarly ? 'early-allocation' : 'mapping-changed',
      title: isEarly ? 'The tree expands before it is full' : `${name} is put a layer too high`,
      message: `${name} lies under ${slots.length} layers of tables, and a file of this size has ${depth}.`,
      ...(isEarly
        ? { seen: 'sets the new root' }
        : { value: tree.valueOf(route[slots.length]), seen: 'links the block' }),
    };
  }
  const expected = wanted ? [wanted.root, ...wanted.slots] : [];
  const layer = route.findIndex(({ slot }, index) => slot !== expected[index]);
  if (layer < 0 && layout.depthStorage && mapping.inode) {
    const { where, read } = layout.depthStorage;
    const field = tree.fieldOf(where);
    const message = `After the write the tree has ${depth} layers of tables, but ${where} says ${read(mapping.inode)}.`;
    return {
      ...base,
      kind: 'mapping-changed',
      title: 'The depth does not match the tree',
      message,
      ...(field
        ? { value: field, seen: `sets ${where} to ${read(mapping.inode)}`, blame: 'seen' }
        : { seen: 'sets the root' }),
    };
  }
  const wrong = route.at(layer) ?? route[0];
  const table = layer === 0 ? 'addrs' : layer === 1 ? 'the root' : `table ${wrong.table}`;
  return {
    ...base,
    kind: 'mapping-changed',
    title: `${name} goes into slot ${wrong.slot} of ${table}, not slot ${expected.at(layer)}`,
    message:
      'The layout gives each logical block one slot in each layer. Another block will need this one, or look for its own in vain.',
    value: tree.valueOf(wrong),
    seen: `fills slot ${wrong.slot}`,
  };
}

/** After an expansion, the first block is where it was, or has been copied to a new block. */
function displaced(
  { fs, layouts }: MonitorContext,
  transfer: Transfer,
  tree: WrittenTree,
  size: number,
): Departure | undefined {
  const { layout } = layouts;
  const home = lookUpBefore(fs, layout, transfer, 0);
  const current = (block: number): Uint8Array | undefined => {
    const use = transfer.blocks.get(block);
    return use && contentsAfter(use);
  };
  const found = lookUp(fs, layout, { ...tree.inode, size }, 0, current);
  const isCopy =
    transfer.allocated.has(found) && !transfer.data.includes(found) && transfer.before.addrs[0] === tree.inode.addrs[0];
  if (home === 0 || found === home || isCopy || transfer.firstLogical === 0) return undefined;
  const slot = tree.route(transfer.before.addrs[0])?.at(-1);
  return {
    kind: 'old-root-dropped',
    title: 'The old root is not in slot 0 of the new one',
    message: `Logical block 0 is in disk block ${home}. After the expansion, its slots lead to ${found === 0 ? 'nothing' : `block ${found}`}.`,
    evidence: [`the old root is block ${transfer.before.addrs[0]}, and the new one block ${tree.inode.addrs[0]}`],
    value: tree.valueOf(slot ?? { table: 0, slot: 0 }),
    seen: slot ? `puts the old root in slot ${slot.slot}` : 'sets the new root',
  };
}

export const slots: MonitorFactory = (context) => ({
  endTransfer(task, transfer) {
    const { fs, layouts, report } = context;
    const { direction, data, allocated, firstLogical, before } = transfer;
    if (direction === 'read' || allocated.size === 0) return;
    const tree = writtenTree(fs, transfer);
    const size = Math.max(before.size, (firstLogical + data.length) * fs.blockSize);
    for (const [index, block] of data.entries()) {
      const route = allocated.has(block) && !transfer.retaken.includes(block) ? tree.route(block) : undefined;
      if (!route) continue;
      const [root, ...path] = route.map(({ slot }) => slot);
      const mapping = { logical: firstLogical + index, root, slots: path, inode: tree.inode };
      const { layout, isBinding } = layouts;
      const found = layout.kind !== 'unknown' && departure(layout, tree, route, mapping, layout.depthForSize(size));
      // With a single pointer, or a depth that it keeps, an inode is meant to be expandable.
      const isMeant = fs.facts.pointers === 1 || layouts.statedDepth(tree.inode) === path.length;
      const isNewRoot =
        layout.kind === 'expandable' && before.addrs[0] !== 0 && before.addrs[0] !== tree.inode.addrs[0];
      if (
        found &&
        (isBinding || (isNewRoot && !layouts.wouldRecognise(mapping)) || (found.kind === 'early-allocation' && isMeant))
      )
        return report(task, { ...found, certainty: 'error' });
      // Another layout may explain it. Leaving the image's expandable one is still worth remembering.
      if (found && (layout.kind === 'expandable' || !layouts.wouldRecognise(mapping))) {
        report(task, { ...found, certainty: 'lasting' });
      }
      layouts.learn(mapping);
    }
    const { layout, isBinding } = layouts;
    const hasExpanded = isBinding && layout.depthForSize(size) > layout.depthForSize(before.size);
    const moved = hasExpanded && displaced(context, transfer, tree, size);
    if (moved) report(task, { ...moved, certainty: 'error' });
  },
});
