// `inodescope fsck` and `inodescope fs`: the commands that read an image.

import { posix } from 'node:path';
import {
  type BlockSource,
  type DiskFormat,
  FileSystem,
  formatReport,
  formatTree,
  fsck,
  grouped,
  ImageError,
  type Inode,
  InodeType,
  inodeTypeName,
  openImage,
} from '../../../mkfs/index.js';
import { InputError } from '../../support/errors.js';
import { printable } from '../../support/printable.js';
import { complain, EXIT_GUEST_FAULT } from '../exit.js';
import { formatOf } from './kernel-format.js';
import { writeChunks, writeLines } from './output.js';

export interface Image {
  path: string;
  /** `--kernel` */
  kernel?: string;
}

export function checkImage(image: Image): Promise<void> {
  return withImage(image, (source, format) => {
    const report = fsck(source, format);
    if (!report.clean) process.exitCode = EXIT_GUEST_FAULT;
    return writeLines(formatReport(report));
  });
}

export function listPath(image: Image, path: string): Promise<void> {
  return withFileSystem(image, (fs) => {
    const found = fs.lookup(path);
    const entries = found.type === InodeType.directory ? fs.list(found) : [{ name: path, inum: found.inum }];
    const hasDepth = fs.layout.kind === 'expandable';
    const row = (inum: string, type: string, links: string, size: string, depth: string, name: string): string =>
      [inum.padStart(5), type.padEnd(9), links.padStart(5), size.padStart(13)]
        .concat(hasDepth ? [depth.padStart(5)] : [], name)
        .join('  ');

    function* rows(): Generator<string> {
      yield row('inode', 'type', 'links', 'bytes', 'depth', 'name');
      for (const { name, inum } of entries) {
        const { type, nlink, size, depth } = fs.inode(inum);
        yield row(`${inum}`, inodeTypeName(type), `${nlink}`, grouped(size), `${depth}`, printable(name));
      }
    }
    return writeLines(rows());
  });
}

export function catFile(image: Image, path: string): Promise<void> {
  return withFileSystem(image, (fs) => {
    const inode = fs.lookup(path);
    if (inode.type !== InodeType.file) throw new InputError(`${path} is not a file but a ${inodeTypeName(inode.type)}`);
    return writeChunks(fs.chunks(inode));
  });
}

export function drawTrees(image: Image, path: string, unfold: boolean): Promise<void> {
  return withFileSystem(image, (fs) => writeLines(treesUnder(fs, path, unfold)));
}

/** Each inode is drawn once, so neither a second link nor a cycle of directories repeats anything. */
function* treesUnder(fs: FileSystem, start: string, unfold: boolean): Generator<string> {
  const pending: { path: string; inode: Inode }[] = [{ path: posix.join('/', start), inode: fs.lookup(start) }];
  const drawnAs = new Map<number, string>();
  for (const { path, inode } of pending) {
    if (drawnAs.size > 0) yield '';
    const other = drawnAs.get(inode.inum);
    let heading = `${printable(path)}  `;
    if (other !== undefined) {
      yield `${heading}inode ${inode.inum}, the same as ${printable(other)}`;
      continue;
    }
    drawnAs.set(inode.inum, path);
    for (const line of formatTree(fs, inode, unfold)) {
      yield heading + line;
      heading = '';
    }
    if (inode.type !== InodeType.directory) continue;
    for (const { name, inum } of fs.list(inode)) {
      if (name !== '.' && name !== '..') pending.push({ path: posix.join(path, name), inode: fs.inode(inum) });
    }
  }
}

function withFileSystem(image: Image, action: (fs: FileSystem) => Promise<void>): Promise<void> {
  return withImage(image, (source, format) => {
    const fs = new FileSystem(source, format);
    if (fs.log.fault) complain(`${image.path}: warning: ${fs.log.fault}; reading without the log`);
    return action(fs);
  });
}

async function withImage(
  image: Image,
  action: (source: BlockSource, format?: DiskFormat) => Promise<void>,
): Promise<void> {
  const source = openImage(image.path);
  try {
    await action(source, await formatOf(image.path, source, image.kernel));
  } catch (error) {
    throw error instanceof ImageError ? new ImageError(`${image.path}: ${error.message}`) : error;
  } finally {
    source.close();
  }
}
