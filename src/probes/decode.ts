// Reads bytes as the file system would: as a table, inodes, a directory, the bitmap, the superblock or a log header.

import { getBit, getSlot } from '../../mkfs/format/block.js';
import { InodeType, inodesInUse, inodeTypeName } from '../../mkfs/index.js';
import { BOX_STYLE, rangeText } from '../../mkfs/layout/tree-text.js';
import { printable } from '../support/printable.js';
import { count, grouped } from '../support/text.js';
import type { Kernel } from './kernel/kernel.js';
import { Struct } from './kernel/struct.js';
import { ifPresent, MissingError } from './missing.js';
import type { BlockFormat, BlockKind, BlockView, DecodedRow } from './views.js';
import type { KernelDisk } from './volume/kernel-disk.js';
import { directoryBlocks } from './volume/paths.js';
import type { VolumeSnapshot } from './volume/volume.js';

export type ClassifiedVolume = VolumeSnapshot & { kind(block: number): BlockKind };

export function blockView(volume: ClassifiedVolume, block: number): BlockView {
  const { size } = volume.superblock;
  if (!Number.isInteger(block) || block < 0 || block >= size) {
    throw new MissingError(`There is no block ${block}: they run from 0 to ${size - 1}.`);
  }
  return {
    block,
    kind: volume.kind(block),
    state: volume.state(block),
    bytes: new Uint8Array(volume.read(block)),
    address: volume.address(block),
    format: formatOf(volume, block),
  };
}

function formatOf(volume: ClassifiedVolume, block: number): BlockFormat | undefined {
  const kind = volume.kind(block);
  if (kind === 'table' || kind === 'bitmap' || kind === 'superblock') return kind;
  if (kind === 'inode') return 'inodes';
  if (block === volume.superblock.logstart) return 'log header';
  const inDirectory = (): boolean =>
    [...inodesInUse(volume)].some(
      (inode) => inode.type === InodeType.directory && [...directoryBlocks(volume, inode)].includes(block),
    );
  return kind === 'data' && ifPresent(inDirectory) ? 'directory' : undefined;
}

/** With the disk block that the bytes came from, inodes and bits get their true numbers. */
export function decodeBytes(
  kernel: Kernel,
  disk: KernelDisk,
  bytes: Uint8Array,
  format: BlockFormat,
  block?: number,
): DecodedRow[] {
  const { inodestart, bmapstart } = disk.superblock;
  const area = block === undefined ? undefined : disk.area(block);
  switch (format) {
    case 'table':
      return decodeTable(bytes);
    case 'inodes': {
      const inodes = Struct.split(kernel.layout('struct dinode'), bytes);
      const perBlock = Math.floor(disk.blockSize / kernel.layout('struct dinode').size);
      const first = block !== undefined && area === 'inode' ? (block - inodestart) * perBlock : undefined;
      return inodes.map((inode, index) =>
        decodeInode(inode, first === undefined ? `[${index}]` : `inode ${first + index}`),
      );
    }
    case 'directory':
      return Struct.split(kernel.layout('struct dirent'), bytes).map((entry, index) => ({
        ...extentOf(entry),
        label: `[${index}]`,
        text: entry.get('inum') === 0 ? 'free' : `${printable(entry.text('name'))} → inode ${entry.get('inum')}`,
      }));
    case 'bitmap':
      return decodeBitmap(
        bytes,
        block !== undefined && area === 'bitmap' ? (block - bmapstart) * disk.blockSize * 8 : undefined,
      );
    case 'superblock': {
      const superblock = new Struct(kernel.layout('struct superblock'), bytes, 0);
      return Object.keys(disk.superblock).map((name) => ({
        offset: superblock.addressOf(name),
        length: 4,
        label: name,
        text: String(superblock.get(name)),
      }));
    }
    case 'log header':
      return decodeLogHeader(new Struct(kernel.variable('log.lh').layout, bytes, 0), disk);
  }
}

/** Neighbouring empty slots share a row. */
function decodeTable(bytes: Uint8Array): DecodedRow[] {
  const rows: DecodedRow[] = [];
  const slots = bytes.length >>> 2;
  for (let first = 0, end = 1; first < slots; first = end++) {
    const block = getSlot(bytes, first);
    while (block === 0 && end < slots && getSlot(bytes, end) === 0) end++;
    const extent = { offset: first * 4, length: (end - first) * 4, label: `[${rangeText(BOX_STYLE, first, end - 1)}]` };
    rows.push(block === 0 ? { ...extent, text: 'empty' } : { ...extent, text: String(block), block });
  }
  return rows;
}

function decodeInode(inode: Struct, label: string): DecodedRow {
  const type = inode.get('type');
  if (type === InodeType.free) return { ...extentOf(inode), label, text: 'free' };
  const addrs = inode.words('addrs');
  const used = addrs.slice(0, Math.max(1, addrs.findLastIndex((block) => block !== 0) + 1));
  const depth = inode.optional('depth');
  const parts = [
    inodeTypeName(type),
    `${grouped(inode.get('size'))} B`,
    count(inode.get('nlink'), 'link'),
    ...(depth === undefined ? [] : [`depth ${depth}`]),
    `addrs ${used.join(' ')}`,
  ];
  return { ...extentOf(inode), label, text: parts.join(', '), block: addrs[0] || undefined };
}

function decodeBitmap(bytes: Uint8Array, firstBlock: number | undefined): DecodedRow[] {
  const rows: DecodedRow[] = [];
  const bits = bytes.length * 8;
  const base = firstBlock ?? 0;
  for (let first = 0, end = 1; first < bits; first = end++) {
    const used = getBit(bytes, first);
    while (end < bits && getBit(bytes, end) === used) end++;
    const unit = `${firstBlock === undefined ? 'bit' : 'block'}${end - first > 1 ? 's' : ''}`;
    rows.push({
      offset: first >>> 3,
      length: Math.ceil(end / 8) - (first >>> 3),
      label: `${unit} ${rangeText(BOX_STYLE, base + first, base + end - 1)}`,
      text: used ? 'in use' : 'free',
    });
  }
  return rows;
}

function decodeLogHeader(header: Struct, disk: KernelDisk): DecodedRow[] {
  const length = header.get('n');
  const homes = header.words('block').slice(0, length);
  return [
    { offset: header.addressOf('n'), length: 4, label: 'n', text: String(length) },
    ...homes.map((block, index) => ({
      offset: header.addressOf('block') + 4 * index,
      length: 4,
      label: `block[${index}]`,
      text: `${block}, copied to log block ${disk.superblock.logstart + 1 + index}`,
      block,
    })),
  ];
}

function extentOf(struct: Struct): Pick<DecodedRow, 'offset' | 'length'> {
  return { offset: struct.address, length: struct.layout.size };
}
