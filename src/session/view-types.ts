// What a screen can ask the session for, and the plain data it gets back. Every string here is safe to print: it
// holds no control character, apart from the line feeds in texts of several lines.
import type { TreeRequest, TreeView } from '../probes/tree-view.js';
import type { CacheView, LogView, ProcessView, QueueView } from '../probes/views.js';
import type { ProfileRequest, ProfileView } from '../profile/views.js';

/** A pane that is left out costs nothing. The status is always sent. */
export interface ViewRequest {
  /** The file of the selected frame, or the one that `list` chose. */
  source?: object;
  /** `scroll` moves the window by that many instructions from the one around the selected frame's. */
  disassembly?: { rows: number; scroll?: number };
  stack?: true;
  registers?: true;
  /** What it shows is chosen with the `memory` command. `skip` counts rows; without it the slot in use is in sight. */
  memory?: { rows: number; skip?: number; bytesPerRow: number };
  /** The last `rows` lines, or the ones that end `skip` lines earlier. */
  console?: { rows: number; skip?: number };
  breakpoints?: true;
  displays?: true;
  timeline?: true;
  /** Without a path or an inode number, the file that the `tree` command chose. */
  tree?: TreeRequest;
  queue?: true;
  cache?: true;
  log?: true;
  processes?: true;
  profile?: ProfileRequest;
}

/** Stands in for a view that cannot be drawn at this moment, and says why. */
export interface Unavailable {
  unavailable: string;
}

export interface Views {
  status: StatusView;
  source?: SourceView | Unavailable;
  disassembly?: DisassemblyView | Unavailable;
  stack?: StackView | Unavailable;
  registers?: RegistersView | Unavailable;
  memory?: MemoryView | Unavailable;
  console?: ConsoleView | Unavailable;
  breakpoints?: BreakpointsView | Unavailable;
  displays?: DisplaysView | Unavailable;
  timeline?: TimelineView | Unavailable;
  tree?: TreeView | Unavailable;
  queue?: QueueView | Unavailable;
  cache?: CacheView | Unavailable;
  log?: LogView | Unavailable;
  processes?: ProcessView | Unavailable;
  profile?: ProfileView | Unavailable;
}

export interface StatusView {
  /** `waiting` is running, with a guest that has nothing to do. `dead` is a panic or a fault that ends the machine. */
  state: 'starting' | 'stopped' | 'running' | 'waiting' | 'playing' | 'searching' | 'building' | 'dead';
  target: string;
  /** Set if the target is an ordinary program, which has no kernel's functions and no shell. */
  isProgram?: true;
  /** Why it stopped, in a few words: "breakpoint 1", "step", "panic: bget: no buffers". */
  reason: string;
  /** Where it stopped: "bmap(ip=file1, bn=128)". Empty while it runs. */
  where: string;
  process?: { pid: number; name: string };
  /** What the file system is in the middle of: "expanding: depth 1 → 2". */
  activity?: string;
  clock: number;
  /** The latest time the machine has been at. It is later than `clock` after going backwards. */
  furthestClock: number;
  /** Goes up by one at every stop and frame change, so that panes know when to follow the program again. */
  stopNumber: number;
  /** Millions of instructions a second, while it runs. */
  mips?: number;
  /** From 0 to 1, during a search through the past. */
  progress?: number;
  /** The functions that have an enabled breakpoint. */
  breakFunctions: string[];
}

export interface SourceView {
  /** The name to use in `break FILE:LINE`. */
  file: string;
  language: 'c' | 'assembly';
  /** The whole file. The screen expands its tabs, since it knows how wide each character is. */
  text: string;
  /** The selected frame's line, counted from 1, if it is in this file. */
  line?: number;
  /** The line that `list` asked for. It holds until the next stop. */
  listedLine?: number;
  /** False if `line` is a call that an outer frame is waiting in. */
  innermost: boolean;
  breakpoints: { line: number; enabled: boolean }[];
}

export interface DisassemblyView {
  rows: {
    virtualAddress: number;
    /** "bmap+0x4c" */
    label: string;
    bytes: string;
    text: string;
    current: boolean;
    breakpoint: boolean;
    /** Set on the first instruction of a source line. */
    source?: { line: number; text: string };
  }[];
}

export interface VariableView {
  name: string;
  value: string;
  /** What the value stands for: "file1", "table block". */
  meaning?: string;
  changed: boolean;
}

export interface StackView {
  /** Innermost first. `frame N` selects one. */
  frames: { name: string; args: string; location: string; inlined: boolean; user: boolean }[];
  selected: number;
  /** The arguments and then the locals of the selected frame. */
  variables: VariableView[];
}

export interface RegistersView {
  registers: {
    name: string;
    group: 'general' | 'segment' | 'control';
    value: number;
    meaning: string;
    changed: boolean;
  }[];
  flags: { name: string; set: boolean; changed: boolean }[];
}

export const MEMORY_FORMATS = ['auto', 'hex', 'table', 'inode', 'directory', 'bitmap', 'superblock', 'log'] as const;
export type MemoryFormat = (typeof MEMORY_FORMATS)[number];

export interface MemoryView {
  /** What is shown: "b->data at 0x80112345", "disk block 58, bitmap". */
  title: string;
  format: Exclude<MemoryFormat, 'auto'>;
  /** The index of `rows[0]` among all rows. */
  from: number;
  totalRows: number;
  /** How `why` names the slot in use if that is in sight, and else the first word that is. */
  subject?: string;
  /** Drawn alike in every format: the label, the cells with a space between them, then the note. */
  rows: { label: string; cells: MemoryCell[]; note: string }[];
}

/** Already padded, so that columns line up. */
export interface MemoryCell {
  text: string;
  changed: boolean;
  /** A zero or an unused entry, to be drawn faintly. */
  empty: boolean;
}

export interface ConsoleView {
  /** The last line is the one that the guest is still writing. */
  lines: string[];
  totalLines: number;
}

export interface BreakpointsView {
  breakpoints: {
    id: number;
    kind: 'breakpoint' | 'watchpoint' | 'catchpoint';
    what: string;
    condition?: string;
    enabled: boolean;
    temporary: boolean;
    hits: number;
    ignore: number;
  }[];
}

export interface DisplaysView {
  displays: (VariableView & { id: number })[];
}

export interface TimelineView {
  clock: number;
  furthestClock: number;
  /** In order of time, and thinned to a few hundred. */
  events: { clock: number; kind: 'expansion' | 'commit' | 'crash' | 'mark'; label: string }[];
}
