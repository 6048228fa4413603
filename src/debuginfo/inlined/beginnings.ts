// The instructions at which inlined calls begin, chosen so that each call passes exactly one of them, once.
import type { FlowGraph, FlowGraphs, FlowNode } from '../code/flow-graph.js';
import type { Damage } from '../damage.js';
import { AT, TAG } from '../dwarf/constants.js';
import type { Row } from '../dwarf/line-program.js';
import { expressionAt, locationsOf } from '../dwarf/lists.js';
import { type Copy, chainOf, copiesIn } from '../functions.js';
import type { Lines } from '../lines.js';
import { cached } from '../maps.js';
import { covers } from '../ranges.js';
import { firstArrivals, hasEffect, type InlinedCode, reachable } from './first-arrivals.js';
import { markersOf } from './markers.js';

export interface Beginning {
  address: number;
  /** gcc's view of the address at which the parameters still hold what was passed. */
  view?: number;
  /** The call's first instruction is also reached in other ways, so the beginning is this one, which leads to it. */
  leadIn?: FlowNode;
}

export class Beginnings {
  private readonly beginnings = new Map<Copy, Beginning[]>();
  private readonly rows = new Map<Copy, Row[]>();

  constructor(
    private readonly lines: Lines,
    private readonly graphs: FlowGraphs,
    private readonly damage: Damage,
  ) {}

  of(copy: Copy): Beginning[] {
    const find = (): Beginning[] | undefined => (copy.parent ? this.damage.tolerate(() => this.find(copy)) : undefined);
    return cached(this.beginnings, copy, () => find() ?? [{ address: copy.entry, view: 0 }]);
  }

  at(copy: Copy, address: number): Beginning | undefined {
    return this.of(copy).find((beginning) => beginning.address === address);
  }

  /** The copies that the address is in, outermost first. A copy holds its beginnings, even if it has no code there. */
  chainAt(physical: Copy | undefined, address: number): Copy[] {
    const chain: Copy[] = [];
    const begins = (copy: Copy): boolean => copiesIn(copy).some((inner) => this.at(inner, address));
    for (let copy = physical; copy; ) {
      chain.push(copy);
      const holder = copy.inlined.find((inner) => covers(inner.ranges, address));
      copy = holder && begins(holder) ? holder : (copy.inlined.findLast(begins) ?? holder);
    }
    return chain;
  }

  private find(copy: Copy): Beginning[] | undefined {
    const [physical] = chainOf(copy);
    const rows = cached(this.rows, physical, () => this.lines.rowsIn(physical.die.unit, physical.ranges));
    const graph = this.graphs.around(physical.entry);
    const markers = copy.die.has(AT.entry_pc) ? markersOf(copy, physical, rows, this.lines) : undefined;
    if (!graph) return markers;
    const code = describe(copy, rows);
    const found = markers ?? firstArrivals(graph, code).map(({ address }) => ({ address }));
    const all = [
      ...found.flatMap((each) => outsideLoop(each, graph, code)),
      ...(markers ? unmarked(markers, graph, code) : []),
    ];
    return all.length > 0 ? all : undefined;
  }
}

function describe(copy: Copy, rows: Row[]): InlinedCode {
  const parameters = copy.die.children.filter((child) => child.tag === TAG.formal_parameter);
  const locations = parameters.map((parameter) => locationsOf(parameter, AT.location));
  return {
    // The padding before a loop is given to whatever comes first in it.
    holds: ({ address, mnemonic }) => mnemonic !== 'nop' && covers(copy.ranges, address),
    rowOf: ({ address }) => rows.findLast((row) => row.address <= address),
    readableAt: ({ address }) => locations.filter((list) => expressionAt(list, address)).length,
  };
}

/** If the function starts with `do {`, its first instruction runs once a round. The ways into the loop run once a call. */
function outsideLoop(beginning: Beginning, graph: FlowGraph, { holds, rowOf }: InlinedCode): Beginning[] {
  const head = graph.nodes.get(beginning.address);
  if (!head || head.previous.length < 2 || !holds(head)) return [beginning];
  const isInside = (node: FlowNode): boolean => holds(node) || node.mnemonic === 'nop' || rowOf(node)?.line === 0;
  const inside = reachable([head], isInside);
  const ways = head.previous.filter((node) => !(inside.has(node) && isInside(node)));
  if (ways.length === 0 || ways.length === head.previous.length || !ways.every(canLeadIn)) return [beginning];
  return ways.map((leadIn) => ({ address: leadIn.address, view: beginning.view, leadIn }));
}

/** gcc loses a marker with the empty block that it was in. That path then joins the marked one before anything happens. */
function unmarked(markers: Beginning[], graph: FlowGraph, { holds }: InlinedCode): Beginning[] {
  const marked = markers.flatMap(({ address }) => graph.nodes.get(address) ?? []);
  const early = [...reachable(marked, (node) => !hasEffect(node))].filter(
    (node) => holds(node) && !marked.includes(node),
  );
  const before = reachable([graph.entry], (node) => !marked.includes(node) && !early.includes(node));
  const ways = early
    .flatMap((node) => node.previous)
    .filter((way) => before.has(way) && !marked.includes(way) && !early.includes(way));
  return ways.filter(canLeadIn).map((leadIn) => ({ address: leadIn.address, leadIn }));
}

/** A stop before a branch would also catch the paths that go elsewhere, and one before a call would be too early. */
function canLeadIn(node: FlowNode): boolean {
  return node.next.length === 1 && node.flow !== 'call';
}
