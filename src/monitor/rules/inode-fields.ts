// An inode survives the way to the disk and back: above all the size, `addrs`, and the field that holds the depth,
// whatever its name. And a new file starts with an empty tree.
import { cached } from '../../debuginfo/maps.js';
import type { Struct } from '../../probes/kernel/struct.js';
import { elementAt } from '../file-system.js';
import type { MonitorFactory } from '../monitor.js';
import type { Hold, Task } from '../task.js';
import type { Certainty } from '../violation.js';

/** An inode that has been loaded, or saved, or written to and not saved yet. `by` is the function responsible. */
interface Copy {
  kind: 'load' | 'save' | 'write';
  by: string | undefined;
  hold?: Hold;
}

interface Difference {
  name: string;
  /** Where it lies in each of the two structures. */
  inMemory: { address: number; value: number };
  onDisk: { address: number; value: number };
}

/** A file has no use for these. */
const DEVICE_FIELDS = ['major', 'minor'];
/** bmap does not go by these. Any other field that both structures have may rightly be newer in memory. */
const OTHER_FIELDS = ['type', 'nlink', ...DEVICE_FIELDS];

function differenceIn(name: string, inode: Struct, stored: Struct): Difference | undefined {
  if (!inode.layout.find(name) || !stored.layout.find(name)) return undefined;
  const [ours, theirs] = [inode, stored].map((struct) => (name === 'addrs' ? struct.words(name) : [struct.get(name)]));
  const index = ours.findIndex((word, at) => word !== (theirs[at] ?? 0));
  if (index < 0) return undefined;
  const inMemory = { address: inode.addressOf(name) + 4 * index, value: ours[index] };
  const onDisk = { address: stored.addressOf(name) + 4 * index, value: theirs[index] ?? 0 };
  return { name: name === 'addrs' ? `addrs[${index}]` : name, inMemory, onDisk };
}

function certaintyOf(field: string, kind: Copy['kind'], isFinal: boolean): Certainty {
  if (!isFinal) return 'suspect';
  if (OTHER_FIELDS.includes(field)) return DEVICE_FIELDS.includes(field) ? 'warning' : 'error';
  // iupdate may yet be followed by something that saves the rest of the tree.
  return kind === 'save' ? 'suspect' : 'error';
}

export const inodeFields: MonitorFactory = ({ fs, layouts, report }) => {
  const copies = new WeakMap<Task, Map<number, Copy>>();
  const copiesOf = (task: Task): Map<number, Copy> => cached(copies, task, () => new Map());
  const typeOffset = fs.inodes.layout.field('type').offset;

  function compare(task: Task, address: number, { kind, by, hold }: Copy, isFinal = true): void {
    if (isFinal) copiesOf(task).delete(address);
    const inode = fs.inode(address);
    if (inode.get('ref') === 0) return;
    const stored = fs.storedInode(inode.get('inum'), kind === 'save' ? hold?.after : undefined);
    const fields = [
      'size',
      layouts.layout.depthStorage?.where ?? 'size',
      'addrs',
      ...(kind === 'write' ? [] : OTHER_FIELDS),
    ];
    const [found] = fields.flatMap((name) => differenceIn(name, inode, stored) ?? []);
    if (!found && kind === 'load' && isFinal) checkDepth(task, inode, by);
    if (!found) return;
    const { name, inMemory, onDisk } = found;
    const isLoad = kind === 'load';
    const saved = hold && {
      time: fs.now - 1,
      address: hold.buffer + fs.dataOffset + onDisk.address,
      expected: inMemory.value,
    };
    report(task, {
      kind: 'inode-not-saved',
      certainty: certaintyOf(name, kind, isFinal),
      title: `An inode's ${name} ${isLoad ? 'is not loaded from' : 'does not reach'} the disk`,
      message: isLoad
        ? `The inode in memory does not get the ${name} that is stored on the disk.`
        : `The inode's ${name} is changed in memory only. The file works until the inode has to be read again.`,
      evidence: [`${name} is ${inMemory.value} in memory and ${onDisk.value} on the disk`],
      value: isLoad ? { time: fs.now, address: inMemory.address, expected: onDisk.value } : saved,
      seen: `sets ${name} to ${(isLoad ? inMemory : onDisk).value}`,
      blame: by === undefined ? undefined : { omittedBy: by, ...(kind !== 'write' && { isCertain: true }) },
    });
  }

  /** For a depth that the disk has no field for, and for an inode that is used anew. */
  function checkDepth(task: Task, inode: Struct, loader = 'ilock'): void {
    const raw = fs.raw(inode);
    const [depth, where] = [layouts.statedDepth(raw), layouts.layout.depthStorage?.where ?? ''];
    const expected = layouts.layout.depthForSize(raw.size);
    const isStored = !inode.layout.find(where) || fs.dinode.find(where) !== undefined;
    if (depth === undefined || depth === expected || !layouts.isBinding || (isStored && raw.size > 0)) return;
    const isNew = raw.size === 0;
    report(task, {
      kind: 'inode-not-saved',
      // bmap may yet set it right when it first needs it.
      certainty: 'lasting',
      title: isNew
        ? `A new file has the ${where} of a deleted one`
        : `An inode's ${where} is lost when it is read again`,
      message: isNew
        ? `The inode is used again for an empty file, and nothing has set ${where} back.`
        : `struct dinode has no ${where}, and it is not worked out again as the inode is loaded.`,
      evidence: [`the depth is ${depth}, and a file of ${raw.size} bytes has depth ${expected}`],
      blame: { omittedBy: isNew ? 'itrunc' : loader, isCertain: true },
    });
  }

  const written = new WeakMap<Task, Set<number>>();

  return {
    access(task, { address, isStore }) {
      const inode = task.holds.size > 0 ? elementAt(fs.inodes, address) : undefined;
      if (inode === undefined || address < inode + typeOffset) return;
      for (const hold of task.holds.values()) {
        if (fs.disk.area(hold.block) !== 'inode' || hold.block !== fs.inodeBlock(fs.inode(inode).get('inum'))) continue;
        if (!isStore && copiesOf(task).get(inode)?.hold === hold) continue;
        const by = fs.kernel.info.inlineChainAt(hold.site).at(-1)?.name;
        copiesOf(task).set(inode, { kind: isStore ? 'load' : 'save', by, hold });
      }
    },
    release(task, hold) {
      if (!copies.get(task)?.size) return;
      for (const [address, copy] of copiesOf(task))
        if (copy.hold === hold) compare(task, address, copy, copy.kind === 'save');
    },
    // What has been loaded may still be completed after the brelse, so it is compared again when it is first needed.
    startTransfer(task, { direction, inode, before }) {
      const copy = copies.get(task)?.get(inode);
      if (copy) compare(task, inode, copy);
      if (before.size === 0 && layouts.statedDepth(before)) checkDepth(task, fs.inode(inode));
      if (direction === 'write') cached(written, task, () => new Set()).add(inode);
    },
    endOperation(task) {
      for (const [address, copy] of copies.get(task) ?? []) compare(task, address, copy);
      for (const address of written.get(task) ?? []) compare(task, address, { kind: 'write', by: 'writei' });
      written.delete(task);
    },
  };
};
