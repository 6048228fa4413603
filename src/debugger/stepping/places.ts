// Where a source-level step may stop. Both directions use these rules, so that a step back undoes a step.
import type { DebugInfo } from '../../debuginfo/index.js';

/** The function that holds an instruction, then each function inlined there. */
export type Chain = ReturnType<DebugInfo['inlineChainAt']>;

/** A source line in one copy of a function. */
export interface Place {
  /** That copy, and the functions that it is inlined into. */
  path: Chain;
  file?: string;
  line?: number;
  /** The instruction also begins a function that is inlined on this line. */
  opensInline: boolean;
}

function sharedLength(chain: Chain, path: Chain): number {
  let length = 0;
  while (length < chain.length && chain[length].id === path[length]?.id) length++;
  return length;
}

/** Coming from `path`, an inlined function that begins at `pc` has not been entered yet. */
export function depthOnArrival(chain: Chain, pc: number, path: Chain = []): number {
  const from = Math.max(1, sharedLength(chain, path));
  const opening = chain.findIndex((copy, index) => index >= from && copy.entry === pc);
  return Math.max(0, (opening < 0 ? chain.length : opening) - 1);
}

/** The line that an instruction belongs to, seen from `depth` in its chain. */
export function placeOf(info: DebugInfo, pc: number, depth = Number.POSITIVE_INFINITY): Place {
  const chain = info.inlineChainAt(pc);
  const inner = chain[depth + 1];
  const { file, line } = inner ? { file: inner.callFile, line: inner.callLine } : (info.lineAt(pc) ?? {});
  return { path: chain.slice(0, depth + 1), file, line, opensInline: inner?.entry === pc };
}

/** The line that an instruction belongs to, seen from the innermost function of `path` that holds it. */
export function placeWithin(info: DebugInfo, pc: number, path: Chain): Place {
  return placeOf(info, pc, Math.max(1, sharedLength(info.inlineChainAt(pc), path)) - 1);
}

/** The statement that begins at `pc`, if a step from `path` may stop there. Only a step `into` enters inlined code. */
export function statementAt(info: DebugInfo, pc: number, path: Chain, into: boolean): Place | undefined {
  const chain = info.inlineChainAt(pc);
  const depth = depthOnArrival(chain, pc, path);
  if (!into && depth >= Math.max(1, sharedLength(chain, path))) return undefined;
  const place = placeOf(info, pc, depth);
  const row = info.lineAt(pc);
  const begins = place.opensInline || (row?.start === pc && row.isStatement) || info.functionAt(pc)?.bodyStart === pc;
  return place.line && begins ? place : undefined;
}

export function sameFunction(a: Place, b: Place): boolean {
  return a.path.at(-1)?.id === b.path.at(-1)?.id;
}

export function sameLine(a: Place, b: Place): boolean {
  return a.line === b.line && a.file === b.file && sameFunction(a, b);
}

/** Whether `pc` is in the part of the function at `place` that the compiler split off, such as `bmap.part.0`. */
export function isRestOf(info: DebugInfo, pc: number, place: Place): boolean {
  const symbol = info.symbols.at(pc)?.name;
  return symbol?.includes('.part') === true && info.functionAt(pc)?.name === place.path.at(-1)?.name;
}
