// Draws the tree of blocks under an inode as plain text. Neighbouring data blocks share a line, and the tables between
// the first and the last of a layer are folded, so that even the largest file takes about a screen.
import { getSlot, SLOTS_PER_TABLE } from '../format/block.js';
import type { Inode } from '../format/inode.js';
import { capacity } from '../format/layout.js';
import { count, grouped } from '../wording.js';
import type { FileSystem } from './file-system.js';

const UNFOLDED_TABLES = 4;

/** Consecutive slots that are drawn as one line: a run of data blocks, one table, or several folded tables. */
interface Branch {
  slot: number;
  length: number;
  diskBlock: number;
  height: number;
  logicalBlock: number;
}

/** The first line sums the file up. Throws, before any line, if the tree is not one. */
export function* formatTree(fs: FileSystem, inode: Inode, unfold = false): Generator<string> {
  const { data, tables } = fs.countBlocks(inode);
  const depth = fs.layout.name === 'expandable' ? `, depth ${inode.depth}` : '';
  const blocks = `${count(data, 'data block')}, ${count(tables, 'table')}`;
  yield `inode ${inode.inum}, ${count(inode.size, 'byte')}${depth}: ${blocks}`;
  const roots = inode.addrs.map((diskBlock, slot) => {
    return { slot, length: 1, diskBlock, height: fs.layout.height(slot, inode.depth), logicalBlock: slot };
  });
  yield* draw(joinRuns(roots), '', 'addrs');

  function* draw(branches: Branch[], indent: string, array: string): Generator<string> {
    for (const branch of branches) {
      const { slot, length, diskBlock, height, logicalBlock } = branch;
      const last = branch === branches.at(-1);
      const start = `${indent}${last ? '`-' : '|-'} ${array}[${range(slot, length)}] ->`;
      const logical = `(logical ${range(logicalBlock, length * capacity(height))})`;
      if (height === 0) yield `${start} data ${range(diskBlock, length)}  ${logical}`;
      else if (length > 1) yield `${start} ${grouped(length)} more tables  ${logical}`;
      else {
        const children = childrenOf(fs, branch);
        yield `${start} table ${diskBlock}  ${children.length}/${SLOTS_PER_TABLE} slots`;
        const shown = height === 1 ? joinRuns(children) : unfold ? children : fold(children);
        yield* draw(shown, indent + (last ? '   ' : '|  '), '');
      }
    }
  }
}

function range(first: number, length: number): string {
  return length === 1 ? `${first}` : `${first}..${first + length - 1}`;
}

function childrenOf(fs: FileSystem, parent: Branch): Branch[] {
  const table = fs.disk.read(parent.diskBlock);
  const height = parent.height - 1;
  return Array.from({ length: SLOTS_PER_TABLE }, (_, slot) => {
    const logicalBlock = parent.logicalBlock + slot * capacity(height);
    return { slot, length: 1, diskBlock: getSlot(table, slot), height, logicalBlock };
  }).filter(({ diskBlock }) => diskBlock !== 0);
}

function joinRuns(branches: Branch[]): Branch[] {
  const joined: Branch[] = [];
  for (const branch of branches) {
    const run = joined.at(-1);
    const continues = run && run.slot + run.length === branch.slot && run.diskBlock + run.length === branch.diskBlock;
    if (continues && run.height === 0 && branch.height === 0) run.length++;
    else if (branch.diskBlock !== 0) joined.push({ ...branch });
  }
  return joined;
}

/** A layer with gaps in it is damaged, and is shown whole. */
function fold(tables: Branch[]): Branch[] {
  const last = tables.length - 1;
  if (tables.length <= UNFOLDED_TABLES || tables[last].slot !== last) return tables;
  return [tables[0], { ...tables[1], length: last - 1 }, tables[last]];
}
