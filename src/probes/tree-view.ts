// The indirection tree as rows that are ready to draw: `prefix`, `label`, then `marks`.

import type { BlockState, ProcessName } from './views.js';

export interface TreeRequest {
  /** The file to show. With neither, the tree follows `bmap`. */
  path?: string;
  inum?: number;
  /** Rows that the user opened (true) or closed (false), by id. The others are open along bmap's path. */
  open?: Record<string, boolean>;
  /** How many rows to return. All of them if left out. */
  height?: number;
  /** The first row of the window. If left out, the window keeps `focus` in sight. */
  from?: number;
}

/** The four bytes that hold a pointer. */
export interface SlotLocation {
  /** The table or inode block that stores them, and where in it. */
  block: number;
  offset: number;
  /** Which slot of the table, or which element of `addrs` if `inum` is set. */
  index: number;
  inum?: number;
  /** Their live copy, in the in-memory inode or the buffer cache. */
  address?: number;
}

export interface TreeRow {
  /** Stable while the tree grows, even across an expansion. */
  id: string;
  /** The row of the table that holds its slot. In a list, that may be a run of tables. */
  parent?: string;
  /** `run` is several folded slots, `empty` a zero slot on bmap's path, `unlinked` a block that nothing points to. */
  kind: 'table' | 'data' | 'run' | 'empty' | 'unlinked' | 'bad';
  /** The branches and the slot, such as "│  ├─[3]─▶ ". */
  prefix: string;
  /** Such as "table 914  128/128". */
  label: string;
  /** Such as "new", "logged", "the old root", "◀ next". The state is among them unless it is "on disk". */
  marks: string[];
  /** Set on the way to the block that bmap was asked for: whether bmap has got this far. */
  path?: 'walked' | 'ahead';
  isNew: boolean;
  /** The root that bmap has put, or will put, under a new one. */
  isOldRoot?: boolean;
  /** Set for the tables of a linked list. */
  inList?: boolean;
  state?: BlockState;
  /** Set if the row can be opened and closed. */
  open?: boolean;
  /** For a run, these describe its first slot. */
  block?: number;
  slot?: SlotLocation;
  logical?: number;
  /** For a table, the last logical block that it has room for. */
  lastLogical?: number;
  /** For a run, all its blocks. Their slots are `step` apart, which is 0 if they share one, as in an extent. */
  run?: { kind: 'table' | 'data'; blocks: number[]; step: number };
}

export interface TreeCall {
  logical: number;
  /** One index per layer of tables, from the top. */
  indices: number[];
  /** How many of those tables bmap has read. */
  reached: number;
  /** Such as "block 128 = 1·128 + 0". */
  text: string;
  /** False once bmap has returned. */
  active: boolean;
  process?: ProcessName;
  result?: number;
  /** Set if this call has to expand the inode, or did. */
  expansion?: { fromDepth: number; toDepth: number };
}

export interface TreeView {
  inum: number;
  path?: string;
  size: number;
  /** As the inode states it. In a layout that keeps none, the layers of tables in use. */
  depth: number;
  /** The blocks that its size calls for, and how many its tree can hold before it must expand, if that is known. */
  fill?: { blocks: number; capacity: number };
  /** The layout's family, such as "expandable" or "doubly indirect", or "unknown". */
  shape: string;
  /** How many pointers the inode and a table have, in a layout that we know. */
  slotCounts?: { inode: number; table: number };
  /** Such as "/file1  inode 19  65,536 B  depth 1". */
  title: string;
  /** The latest bmap call, if it was for this inode. */
  call?: TreeCall;
  /** What the rows cannot say, such as that `depth` and `addrs[0]` disagree. */
  notes: string[];
  rows: TreeRow[];
  /** The index of `rows[0]` among all `total` rows. */
  from: number;
  total: number;
  /** The index of the row where bmap is working. */
  focus: number;
}
