// What must hold of the image when a call of iappend has returned. The rules go by the image alone, read in the
// kernel's format, and look only at what the call could have changed.
import { getSlots } from '../../../mkfs/format/block.js';
import { isDataBlock } from '../../../mkfs/format/superblock.js';
import { type BlockPointer, type FileSystem, followPath, type Inode } from '../../../mkfs/index.js';
import { describeSlot } from '../../../mkfs/layout/walk.js';
import type { StructLayout } from '../../probes/kernel/struct.js';
import { count, grouped } from '../../support/text.js';
import { firstDifference } from '../file-system.js';
import type { ViolationKind } from '../violation.js';

/** Four bytes of the image. They are a field of an inode, a slot of a table, or a file's data. */
export interface ImageWord {
  role: 'size' | 'pointers' | 'data';
  block: number;
  offset: number;
  /** Of the inode or the block that they are part of. */
  within: { offset: number; length: number };
  expected?: number;
}

export interface AppendViolation {
  kind: ViolationKind;
  title: string;
  message: string;
  /** The one that is wrong. */
  word?: ImageWord;
}

export interface AppendCall {
  inum: number;
  offset: number;
  length: number;
  /** The inode's block as the call found it. */
  before: Uint8Array;
  written: Set<number>;
}

/** A block's place in a file. */
interface Owner {
  inum: number;
  logical: number;
  height: number;
}

/** What is known of the files from earlier calls. */
export interface Files {
  /** The bytes that have been appended, from the start of the file. */
  contents(inum: number): Uint8Array;
  /** Where a block was last seen. The tree itself says whether it is still there. */
  owners: { get(block: number): Owner | undefined; set(block: number, owner: Owner): unknown };
}

const wayTo = (name: string, pointer: BlockPointer): string =>
  `The way to ${name} leads through ${describeSlot(pointer)}`;

export class AppendRules {
  /** The blocks that the call has added to the file. */
  readonly added = new Set<number>();
  private readonly inode: Inode;
  private readonly seen = new Set<number>();
  private readonly blockSize: number;

  constructor(
    private readonly fs: FileSystem,
    private readonly dinode: StructLayout,
    private readonly files: Files,
    private readonly call: AppendCall,
  ) {
    this.inode = fs.inode(call.inum);
    this.blockSize = fs.layout.blockSize;
  }

  /** The first rule that is broken. */
  check(): AppendViolation | undefined {
    const { call, blockSize, inode } = this;
    const [first, last] = [call.offset, call.offset + call.length - 1].map((at) => Math.floor(at / blockSize));
    let violation = this.inodeFields();
    // An expansion has to keep the older blocks within reach.
    for (const logical of first > 0 ? [0, first - 1] : []) violation ??= this.holds(inode, logical);
    for (let logical = first; logical <= last; logical++) violation ??= this.holds(inode, logical);
    return violation ?? this.endsAt(last) ?? this.othersUnharmed();
  }

  private inodeWord(role: ImageWord['role'], at: number, expected?: number, inum = this.call.inum): ImageWord {
    const within = { offset: (inum % this.fs.inodesPerBlock) * this.dinode.size, length: this.dinode.size };
    return { role, block: this.fs.inodeBlock(inum), offset: within.offset + at, within, expected };
  }

  private blockWord(role: ImageWord['role'], block: number, offset: number, expected?: number): ImageWord {
    return { role, block, offset, within: { offset: 0, length: this.blockSize }, expected };
  }

  private wordOf({ parent, slot }: Pick<BlockPointer, 'parent' | 'slot'>, inum: number, expected?: number): ImageWord {
    return parent
      ? this.blockWord('pointers', parent.diskBlock, 4 * slot, expected)
      : this.inodeWord('pointers', this.fs.format.addrsOffset + 4 * slot, expected, inum);
  }

  private inodeFields(): AppendViolation | undefined {
    const { inode, dinode, call } = this;
    const { layout, addrsOffset, decodeInode } = this.fs.format;
    const [size, before] = [call.offset + call.length, decodeInode(call.before, call.inum)];
    if (inode.size !== size) {
      return {
        kind: 'inode-not-saved',
        title: 'iappend leaves a file with the wrong size',
        message: `The inode in the image says ${count(inode.size, 'byte')}, and should say ${grouped(size)}.`,
        word: this.inodeWord('size', dinode.field('size').offset, size),
      };
    }
    if (inode.type !== before.type || inode.nlink !== before.nlink) {
      const message = 'Its type or its count of links is no longer what it was.';
      return { kind: 'inode-not-saved', title: 'iappend damages the inode', message, word: this.inodeWord('size', 0) };
    }
    const [where, depth] = [layout.depthStorage?.where, layout.depthForSize(size)];
    if (where === undefined || inode.depth === depth) return undefined;
    const at = dinode.find(where)?.offset ?? addrsOffset + 4 * Number(/\d+/.exec(where)?.[0]);
    const kept = where === 'depth' ? '' : ` (kept in ${where})`;
    return {
      kind: 'inode-not-saved',
      title: 'iappend leaves a file with the wrong depth',
      message: `The inode in the image has depth ${grouped(inode.depth)}${kept}, but a file of ${count(size, 'byte')} has depth ${depth}.`,
      word: this.inodeWord('pointers', at),
    };
  }

  /** The layout's path leads to a block that is this one's alone, and that has its bytes. */
  private holds(inode: Inode, logical: number): AppendViolation | undefined {
    const { fs, blockSize } = this;
    const { pointers, data } = followPath(fs, inode, logical);
    const name = `logical block ${grouped(logical)}`;
    for (const pointer of pointers) {
      const violation = this.isSound(inode, pointer, name);
      if (violation) return violation;
    }
    const start = logical * blockSize;
    const expected = this.files.contents(inode.inum).subarray(start, Math.min(inode.size, start + blockSize));
    const at = firstDifference(fs.read(data).subarray(0, expected.length), expected);
    if (at < 0) return undefined;
    const isNew = inode.inum === this.call.inum && start + at >= this.call.offset;
    const moved = isNew ? undefined : pointers.findLast(({ diskBlock }) => diskBlock === data && this.added.has(data));
    const origin = isNew
      ? `byte ${grouped(start + at - this.call.offset)} of those that this call was given`
      : 'what an earlier call put there';
    return {
      kind: 'wrong-data',
      title: isNew ? `The bytes do not reach ${name}` : `iappend destroys bytes that were in ${name}`,
      message: `The tree of inode ${inode.inum} has ${name} in disk block ${data}. Byte ${at} of that block is ${fs.read(data)[at]}, and should be ${expected[at]}: ${origin}.`,
      word: moved ? this.wordOf(moved, inode.inum) : this.blockWord('data', data, at),
    };
  }

  private isSound({ inum }: Inode, pointer: BlockPointer, name: string): AppendViolation | undefined {
    const { fs, files } = this;
    const { diskBlock, logicalBlock: logical, height } = pointer;
    if (!isDataBlock(fs.superblock, diskBlock)) {
      return this.unlinked(inum, pointer, name);
    }
    const owner = files.owners.get(diskBlock);
    this.seen.add(diskBlock);
    if (owner?.inum === inum && owner.logical === logical && owner.height === height) return undefined;
    if (owner && this.isStillThere(diskBlock, owner)) {
      return {
        kind: 'block-shared',
        title: `iappend gives ${name} a disk block that is in use`,
        message: `${wayTo(name, pointer)}, to disk block ${diskBlock}. That also is ${owner.height > 0 ? 'a table above ' : ''}logical block ${grouped(owner.logical)} of inode ${owner.inum}.`,
        word: this.wordOf(pointer, inum),
      };
    }
    files.owners.set(diskBlock, { inum, logical, height });
    this.added.add(diskBlock);
    return undefined;
  }

  private unlinked(inum: number, pointer: BlockPointer, name: string): AppendViolation {
    const { fs, call, files } = this;
    const { diskBlock, parent, level, logicalBlock, slot } = pointer;
    const [oldRoot] = fs.format.decodeInode(call.before, call.inum).addrs;
    const isOldRoot = level === 1 && logicalBlock === 0 && parent?.diskBlock !== oldRoot && oldRoot !== 0;
    const isMeant = (block: number): boolean =>
      isOldRoot ? block === oldRoot : isDataBlock(fs.superblock, block) && !files.owners.get(block);
    // An old root that this very call has made cannot be told from the blocks that rightly follow it.
    const canTell = logicalBlock > 0 || oldRoot !== 0;
    const other = parent && diskBlock === 0 && canTell ? getSlots(fs.read(parent.diskBlock)).findIndex(isMeant) : -1;
    const holds = diskBlock === 0 ? 'is empty' : `holds ${grouped(diskBlock)}, which is no data block`;
    const unlinked =
      other < 0
        ? `iappend does not link ${name} into the tree`
        : `iappend puts ${name} under slot ${other}, not slot ${slot}`;
    return {
      kind: isOldRoot ? 'old-root-dropped' : 'mapping-changed',
      title: isOldRoot ? 'The old root is not in slot 0 of the new one' : unlinked,
      message: `${wayTo(name, pointer)}. In the image, that ${holds}.`,
      word:
        other < 0
          ? this.wordOf(pointer, inum, isOldRoot ? oldRoot : undefined)
          : this.wordOf({ parent, slot: other }, inum),
    };
  }

  private isStillThere(block: number, { inum, logical, height }: Owner): boolean {
    const inode = this.fs.inode(inum);
    if (logical * this.blockSize >= inode.size) return false;
    return followPath(this.fs, inode, logical).pointers.some((one) => one.diskBlock === block && one.height === height);
  }

  /** The kernel takes any number in a slot for a block, when the file grows that far. */
  private endsAt(last: number): AppendViolation | undefined {
    const { fs, inode } = this;
    for (const { parent, slot } of this.call.length > 0 ? followPath(fs, inode, last).pointers : []) {
      const slots = parent
        ? getSlots(fs.read(parent.diskBlock))
        : inode.addrs.slice(0, fs.layout.roots(inode.depth).length);
      const stray = slot === parent?.nextSlot ? -1 : slots.findIndex((block, index) => index > slot && block !== 0);
      if (stray < 0) continue;
      const holder = parent ? `Slot ${stray} of table ${parent.diskBlock}` : `addrs[${stray}]`;
      return {
        kind: 'block-not-zeroed',
        title: 'iappend leaves a number in a slot past the end of the file',
        message: `${holder} holds ${grouped(slots[stray])}. The kernel will take that for a block of the file, once the file grows.`,
        word: this.wordOf({ parent, slot: stray }, inode.inum, 0),
      };
    }
    return undefined;
  }

  private othersUnharmed(): AppendViolation | undefined {
    const { fs, call, files, blockSize } = this;
    const own = this.inodeWord('size', 0);
    const after = Uint8Array.from(fs.read(own.block));
    after.set(call.before.subarray(own.offset, own.offset + own.within.length), own.offset);
    const changed = firstDifference(after, call.before);
    if (changed >= 0) return this.strayWrite(own.block, changed, 'another inode');

    for (const block of call.written) {
      const isMetadata = block < fs.superblock.bmapstart && block !== own.block;
      if (isMetadata) return this.strayWrite(block, 0, 'the superblock, the log or other inodes');
      const owner = this.seen.has(block) ? undefined : files.owners.get(block);
      if (!owner) continue;
      const inode = fs.inode(owner.inum);
      const end = Math.min(Math.ceil(inode.size / blockSize), owner.logical + (blockSize / 4) ** owner.height);
      for (let logical = owner.logical; logical < end; logical++) {
        const violation = this.holds(inode, logical);
        if (violation) return violation;
      }
    }
    return undefined;
  }

  private strayWrite(block: number, offset: number, what: string): AppendViolation {
    return {
      kind: 'block-unallocated',
      title: 'iappend writes where the file has no business',
      message: `It changes disk block ${block}, in the part of the disk that is for ${what}.`,
      word: this.blockWord('data', block, offset),
    };
  }
}
