// Where an inlined call begins, when the compiler says only which instructions belong to it, as clang does.
// The lowest of them will not do: blocks are laid out in any order, and an unrolled loop repeats the whole call.
import type { FlowGraph, FlowNode } from '../code/flow-graph.js';

export interface InlinedCode {
  holds(node: FlowNode): boolean;
  /** The line and column that an instruction came from. */
  sourceOf(node: FlowNode): string | undefined;
  /** How many of the parameters can be read before an instruction. */
  readableAt(node: FlowNode): number;
}

export function firstArrivals(graph: FlowGraph, code: InlinedCode): FlowNode[] {
  const { holds, sourceOf } = code;
  // The caller's instructions may be mixed into the call's, but not those that branch, call or store.
  const withinOneCall = (starts: FlowNode[]): Set<FlowNode> =>
    reachable(starts, (node) => holds(node) || !(node.flow === 'call' || node.flow === 'branch' || node.stores));

  const arrivals = [...reachable([graph.entry], (node) => !holds(node))].filter(holds);
  // An arrival that leads on to a different one is only an instruction that was moved up onto one of the paths.
  const leadsTo = (a: FlowNode, b: FlowNode): boolean => withinOneCall([a]).has(b);
  const starts = arrivals.filter(
    (a) => !arrivals.some((b) => sourceOf(a) !== sourceOf(b) && leadsTo(a, b) && !leadsTo(b, a)),
  );

  const sources = new Set(starts.map(sourceOf));
  for (const node of graph.nodes.values()) {
    const repeats = holds(node) && !node.previous.some(holds) && sources.has(sourceOf(node));
    if (repeats && !withinOneCall(starts).has(node)) starts.push(node);
  }
  return starts.map((start) => whereReadable(start, code));
}

/** The arguments may be put in place only after the first few instructions. */
function whereReadable(start: FlowNode, { holds, readableAt }: InlinedCode): FlowNode {
  let best = start;
  for (let node = start; node.flow === 'next' && !node.stores && node.next[0]?.previous.length === 1; ) {
    [node] = node.next;
    if (holds(node) && readableAt(node) > readableAt(best)) best = node;
  }
  return best;
}

/** The nodes that can be reached from the starts, going on only from those that are `passable`. */
export function reachable(starts: FlowNode[], passable: (node: FlowNode) => boolean): Set<FlowNode> {
  const seen = new Set(starts);
  for (const node of seen) if (passable(node)) for (const next of node.next) seen.add(next);
  return seen;
}
