// The functions that a lesson's expressions can call, for what a C expression cannot reach. They only look.
import { getBit, getSlot } from '../../../mkfs/format/block.js';
import { bitmapBlockOf } from '../../../mkfs/format/superblock.js';
import { BLOCK_SIZE, type BlockSource, FileSystem, fsck, SLOTS_PER_TABLE } from '../../../mkfs/index.js';
import { didYouMean } from '../../debuginfo/index.js';
import { present, type SessionInspector } from '../../session/inspector.js';
import type { Session } from '../../session/session.js';
import { InputError } from '../../support/errors.js';
import type { LessonValue } from '../answers/judge.js';
import type { HaltedIappend } from './halted-iappend.js';
import { slotName } from './pointers.js';

export interface FactContext {
  readonly session: Pick<Session, 'views'>;
  readonly inspector: SessionInspector;
  /** Throws if the lesson has begun none. */
  readonly iappend: HaltedIappend;
  /** The latest command that was accepted, with its name spelled out. */
  readonly lastCommand: string;
}

export interface Fact {
  takes: ('number' | 'string')[];
  read(context: FactContext, ...values: LessonValue[]): LessonValue | boolean;
}

type ValuesOf<Takes> = { [Index in keyof Takes]: Takes[Index] extends 'number' ? number : string };

function fact<Takes extends Fact['takes'] | []>(
  takes: Takes,
  read: (context: FactContext, ...values: ValuesOf<Takes>) => LessonValue | boolean,
): Fact {
  return { takes, read } as Fact;
}

/** Each block's newest contents: the buffer cache's if it has them, or else the disk's. */
function newest({ inspector }: FactContext): BlockSource {
  const { machine, probes } = inspector;
  if (probes.isProgram) return inspector.currentDisk();
  const { sectorCount } = machine.disk;
  return {
    sectorCount,
    read(block) {
      if (block < 0 || block >= sectorCount) throw new InputError(`the disk has no block ${block}`);
      const address = probes.cachedBlockAddress(block);
      return (address !== undefined && machine.readVirtual(address, BLOCK_SIZE)) || machine.disk.read(block);
    },
  };
}

function slotsOf(context: FactContext, table: number): number[] {
  const bytes = newest(context).read(table);
  return Array.from({ length: SLOTS_PER_TABLE }, (_, slot) => getSlot(bytes, slot));
}

function inodeOf(context: FactContext, path: string): ReturnType<FileSystem['lookup']> {
  return new FileSystem(newest(context)).lookup(path);
}

/** The inode's size and depth, and every block of its tree in order. */
function treeOf(disk: BlockSource, path: string): string {
  const files = new FileSystem(disk);
  const inode = files.lookup(path);
  const numbers = [inode.size, inode.depth];
  files.walk(inode, ({ diskBlock }) => numbers.push(diskBlock));
  return numbers.join();
}

function pick<T>(what: string, name: string, table: Record<string, T>): T {
  if (Object.hasOwn(table, name)) return table[name];
  throw new InputError(`"${name}" is no ${what}.${didYouMean(name, Object.keys(table))}`);
}

function counters({ inspector }: FactContext): Record<string, number> {
  const all = inspector.profiler?.view({ limit: 1 }).counters;
  if (!all) return {};
  const { bmap = 0, bread = 0, balloc = 0, cacheHits: hits = 0, cacheMisses: misses, transactions } = all;
  const transfers = (name: string, byKind: Record<string, number>): Record<string, number> => ({
    [name]: Object.values(byKind).reduce((sum, count) => sum + count),
    ...Object.fromEntries(Object.entries(byKind).map(([kind, count]) => [`${kind} ${name}`, count])),
  });
  const disk = { ...transfers('reads', all.diskReads), ...transfers('writes', all.diskWrites) };
  return { bmap, bread, balloc, hits, misses, transactions, ...disk };
}

/** The first line of the source pane's file that contains `text`. */
function lineWith({ session }: FactContext, text: string): string {
  const { source } = session.views({ source: {} });
  if (!source || 'unavailable' in source) throw new InputError(source?.unavailable);
  const line = source.text.split('\n').findIndex((code) => code.includes(text)) + 1;
  if (line === 0) throw new InputError(`no line of ${source.file} contains "${text}"`);
  return `${source.file}:${line}`;
}

export const FACTS: Record<string, Fact> = {
  size: fact(['string'], (context, path) => inodeOf(context, path).size),
  depth: fact(['string'], (context, path) => inodeOf(context, path).depth),
  inum: fact(['string'], (context, path) => inodeOf(context, path).inum),
  root: fact(['string'], (context, path) => inodeOf(context, path).addrs[0]),
  block: fact(['string', 'number'], (context, path, logical) =>
    new FileSystem(newest(context)).diskBlockOf(inodeOf(context, path), logical),
  ),
  tables: fact(
    ['string'],
    (context, path) => new FileSystem(newest(context)).countBlocks(inodeOf(context, path)).tables,
  ),
  slot: fact(['number', 'number'], (context, table, slot) => {
    if (slot < 0 || slot >= SLOTS_PER_TABLE) throw new InputError(`a table has no slot ${slot}`);
    return slotsOf(context, table)[slot];
  }),
  slot_name: fact(['number', 'number'], (_, table, slot) => slotName(table, slot)),
  used: fact(['number'], (context, table) => slotsOf(context, table).filter((block) => block !== 0).length),
  allocated: fact(['number'], (context, block) => {
    const disk = newest(context);
    return Boolean(getBit(disk.read(bitmapBlockOf(new FileSystem(disk).superblock, block)), block % (8 * BLOCK_SIZE)));
  }),
  kind: fact(['number'], ({ inspector }, block) => present(inspector.probes.block(block)).kind),
  state: fact(['number'], ({ inspector }, block) => present(inspector.probes.block(block)).state),
  clean: fact([], ({ inspector }) => fsck(inspector.currentDisk()).clean),

  function: fact([], ({ inspector }) => inspector.debugger.frame().function),
  caller: fact([], ({ inspector: { debugger: debug } }) => debug.frames().at(debug.selected + 1)?.function ?? ''),
  inside: fact(['string'], ({ inspector }, name) =>
    inspector.debugger.frames().some((frame) => frame.function === name),
  ),
  line: fact(['string'], lineWith),
  at: fact(['string'], ({ inspector }, text) => {
    const { info, file, line } = inspector.debugger.frame();
    return Boolean(file && line && info.source(file)?.lines[line - 1]?.includes(text));
  }),
  hits: fact(['number'], ({ inspector }, id) => inspector.debugger.breakpoints.get(id).hits),
  printed: fact(['string'], ({ inspector }, text) => Buffer.from(inspector.machine.console.read(0)).includes(text)),
  command: fact([], ({ lastCommand }) => lastCommand),
  panicked: fact([], ({ inspector }) => inspector.lastStop?.reason.kind === 'fault'),
  idle: fact([], ({ inspector }) => inspector.lastStop?.blocked === 'prompt'),

  queued: fact([], ({ inspector }) => present(inspector.probes.queue()).requests.length),
  held: fact([], ({ inspector }) => present(inspector.probes.cache()).buffers.filter(({ holder }) => holder).length),
  committed: fact([], ({ inspector }) => present(inspector.probes.log()).committedCount),
  count: fact(['string'], (context, name) => pick('counter', name, counters(context))),
  instructions: fact([], ({ inspector }) => inspector.machine.instructions),
  hottest: fact([], ({ inspector }) => inspector.profiler?.view({ limit: 1 }).functions.at(0)?.name ?? ''),
  share: fact(['string'], ({ inspector }, name) =>
    Math.round(100 * (inspector.profiler?.view({ function: name }).detail?.selfShare ?? 0)),
  ),

  mkfs_block: fact([], ({ iappend }) => iappend.changes.at(-1)?.diskBlock ?? 0),
  mkfs_slot: fact([], ({ iappend }) => iappend.changes.findLast((change) => change.kind === 'link')?.slot ?? -1),
  mkfs_role: fact([], ({ iappend }) => iappend.changes.findLast((change) => change.kind === 'allocate')?.role ?? ''),
  mkfs_allocated: fact([], ({ iappend }) => iappend.changes.filter(({ kind }) => kind === 'allocate').length),
  mkfs_agrees: fact(
    ['string'],
    (context, path) => treeOf(context.iappend.disk, path) === treeOf(newest(context), path),
  ),
};

export function readFact(context: FactContext, name: string, values: LessonValue[]): LessonValue {
  const { takes, read } = pick('function that a lesson can call', name, FACTS);
  if (values.map((value) => typeof value).join() !== takes.join()) {
    throw new InputError(`${name}() takes ${takes.map((type) => `a ${type}`).join(' and ') || 'nothing'}`);
  }
  const value = read(context, ...values);
  return typeof value === 'boolean' ? Number(value) : value;
}
