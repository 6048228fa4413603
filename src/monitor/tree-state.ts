// A file's tree before and after a transfer, pieced together from the blocks that the transfer has held.
import { getSlots } from '../../mkfs/format/block.js';
import { followPath, type Layout, type RawInode, type SlotPath } from '../../mkfs/index.js';
import { cached } from '../debuginfo/maps.js';
import type { FileSystemView } from './file-system.js';
import { contentsAfter, type Transfer } from './task.js';
import type { ValueAt } from './violation.js';

/** A slot of a table, or with table 0 an element of the inode's `addrs`. */
export interface TreeSlot {
  table: number;
  slot: number;
}

/** A slot that a transfer has changed. */
export interface SlotChange extends TreeSlot {
  before: number;
  after: number;
}

/** The disk block of a logical block in a tree of this size, by the layout; 0 if it has none. */
export function lookUp(
  fs: FileSystemView,
  layout: Layout,
  inode: RawInode,
  logical: number,
  known: (block: number) => Uint8Array | undefined,
): number {
  const source = { layout, superblock: fs.disk.superblock, read: (block: number) => known(block) ?? fs.read(block) };
  const depth = layout.kind === 'expandable' ? layout.depthForSize(inode.size) : 0;
  return followPath(source, { ...inode, depth }, logical).data;
}

export function lookUpBefore(
  fs: FileSystemView,
  layout: Layout,
  { before, blocks }: Transfer,
  logical: number,
): number {
  return lookUp(fs, layout, before, logical, (block) => blocks.get(block)?.before);
}

export function slotText({ table, slot }: TreeSlot): string {
  return table === 0 ? `addrs[${slot}]` : `slot ${slot} of table ${table}`;
}

/** Such as "addrs[0] → slot 1 → slot 5". */
export function pathText({ root, slots }: SlotPath): string {
  return [`addrs[${root}]`, ...slots.map((slot) => `slot ${slot}`)].join(' → ');
}

/** The tree as a write has left it. This assumes no layout: any block held that is not the file's data is a table. */
export class WrittenTree {
  readonly inode: RawInode;
  readonly changes: SlotChange[] = [];
  /** For each number in `addrs` or in a table that was held: where it stands, on the longest way from the inode. */
  private readonly parents = new Map<number, TreeSlot>();

  constructor(
    private readonly fs: FileSystemView,
    private readonly transfer: Transfer,
  ) {
    this.inode = fs.raw(fs.inode(transfer.inode));
    const tables = new Map<number, number[]>([[0, this.inode.addrs]]);
    this.compare(0, transfer.before.addrs, this.inode.addrs);
    for (const [block, use] of transfer.blocks) {
      if (fs.disk.area(block) !== 'data' || (transfer.data.includes(block) && !transfer.retaken.includes(block)))
        continue;
      const after = contentsAfter(use);
      const slots = getSlots(after);
      tables.set(block, slots);
      if (transfer.allocated.has(block)) this.compare(block, [], slots);
      else if (Buffer.compare(use.before, after) !== 0) this.compare(block, getSlots(use.before), slots);
    }
    this.link(tables);
  }

  /** Whether any slot that was seen holds this number. */
  names(block: number): boolean {
    return this.parents.has(block);
  }

  /** The slots that lead to a block, starting with the inode's. Undefined if there are none. */
  route(block: number): TreeSlot[] | undefined {
    const route: TreeSlot[] = [];
    for (let at = block; at !== 0; at = route[0].table) {
      const parent = this.parents.get(at);
      if (!parent || route.length > this.parents.size) return undefined;
      route.unshift(parent);
    }
    return route.length > 0 ? route : undefined;
  }

  /** A slot's word, at the last moment at which its buffer was held. */
  valueOf({ table, slot }: TreeSlot): ValueAt {
    const { fs, transfer } = this;
    const hold = transfer.blocks.get(table)?.hold;
    if (hold) return { time: hold.releasedAt ?? fs.now, address: fs.slotAddress(hold.buffer, slot) };
    return { time: fs.now, address: transfer.inode + fs.inodes.layout.field('addrs').offset + 4 * slot };
  }

  /** A field of the inode in memory, if it has one of that name. */
  fieldOf(name: string): ValueAt | undefined {
    const offset = this.fs.inodes.layout.find(name)?.offset;
    return offset === undefined ? undefined : { time: this.fs.now, address: this.transfer.inode + offset };
  }

  private compare(table: number, before: number[], after: number[]): void {
    for (let slot = 0; slot < after.length; slot++) {
      if ((before[slot] ?? 0) !== after[slot])
        this.changes.push({ table, slot, before: before[slot] ?? 0, after: after[slot] });
    }
  }

  /** Depth first and from slot 0 on, so that a list is entered at its head, and not by a short cut to its end. */
  private link(tables: Map<number, number[]>): void {
    const { blocks, allocated, before } = this.transfer;
    const moved = new Set([...before.addrs, ...this.changes.map((change) => change.before)]);
    const visit = (table: number): void => {
      const slots = tables.get(table) ?? [];
      tables.delete(table);
      for (let slot = 0; slot < slots.length; slot++) {
        const block = slots[slot];
        if (block === 0 || this.parents.has(block)) continue;
        if (blocks.has(block) || allocated.has(block) || moved.has(block)) this.parents.set(block, { table, slot });
        visit(block);
      }
    };
    visit(0);
  }
}

const trees = new WeakMap<Transfer, WrittenTree>();

/** For a write that has returned. Several monitors ask for it. */
export function writtenTree(fs: FileSystemView, transfer: Transfer): WrittenTree {
  return cached(trees, transfer, () => new WrittenTree(fs, transfer));
}
