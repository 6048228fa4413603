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

/** gcc may split a function and then inline the rest back into its head. To the user the two are one call. */
function isReunited(chain: Chain, index: number): boolean {
  return chain[index]?.isRest === true && chain[index].name === chain[index - 1]?.name;
}

/** How much of a chain is the same calls as `path`. The physical function always counts. */
function sharedLength(chain: Chain, path: Chain): number {
  let length = 1;
  while (length < chain.length && (chain[length].id === path[length]?.id || isReunited(chain, length))) length++;
  return length;
}

/** Coming from `path`, an inlined function that begins at `pc` has not been entered yet. */
export function depthOnArrival(chain: Chain, pc: number, path: Chain = []): number {
  const from = sharedLength(chain, path);
  const opening = chain.findIndex((copy, index) => index >= from && copy.entry === pc && !isReunited(chain, index));
  return Math.max(0, (opening < 0 ? chain.length : opening) - 1);
}

/** The line that an instruction belongs to, seen from `depth` in its chain. */
export function placeOf(info: DebugInfo, pc: number, depth = Number.POSITIVE_INFINITY): Place {
  const chain = info.inlineChainAt(pc);
  if (isReunited(chain, depth + 1)) return placeOf(info, pc, depth + 1);
  const inner = chain[depth + 1];
  const { file, line } = inner ? { file: inner.callFile, line: inner.callLine } : (info.lineAt(pc) ?? {});
  return { path: chain.slice(0, depth + 1), file, line, opensInline: inner?.entry === pc };
}

/** The line that an instruction belongs to, seen from the innermost function of `path` that holds it. */
export function placeWithin(info: DebugInfo, pc: number, path: Chain): Place {
  return placeOf(info, pc, sharedLength(info.inlineChainAt(pc), path) - 1);
}

/** The statement that begins at `pc`, if a step from `path` may stop there. Only a step `into` enters inlined code. */
export function statementAt(info: DebugInfo, pc: number, path: Chain, into: boolean): Place | undefined {
  const chain = info.inlineChainAt(pc);
  const depth = depthOnArrival(chain, pc, path);
  if (!into && depth >= sharedLength(chain, path)) return undefined;
  const place = placeOf(info, pc, depth);
  const row = info.lineAt(pc);
  const begins = place.opensInline || (row?.start === pc && row.isStatement) || info.functionAt(pc)?.bodyStart === pc;
  return place.line && begins ? place : undefined;
}

/** The depth in its path at which the call that a place is in began. */
export function callDepth({ path }: Place): number {
  return path.findLastIndex((_, index) => !isReunited(path, index));
}

/** Whether `pc` is the first instruction of an inlined call that a place is in. */
export function isInlineEntry(place: Place, pc: number): boolean {
  return callDepth(place) > 0 && place.path[callDepth(place)].entry === pc;
}

export function sameFunction(a: Place, b: Place): boolean {
  return a.path[callDepth(a)]?.id === b.path[callDepth(b)]?.id;
}

export function sameLine(a: Place, b: Place): boolean {
  return a.line === b.line && a.file === b.file && sameFunction(a, b);
}

/** Whether `pc` is in the part of the function at `place` that the compiler split off, such as `bmap.part.0`. */
export function isRestOf(info: DebugInfo, pc: number, place: Place): boolean {
  const symbol = info.symbols.at(pc)?.name;
  return symbol?.includes('.part') === true && info.functionAt(pc)?.name === place.path.at(-1)?.name;
}
