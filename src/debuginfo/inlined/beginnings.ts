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
import { firstArrivals, type InlinedCode, reachable } from './first-arrivals.js';
import { markersOf } from './markers.js';

export interface Beginning {
  address: number;
  /** gcc's view of the address at which the parameters still hold what was passed. */
  view?: number;
  /** The call begins with the head of a loop, so this is the instruction that leads into it. */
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
    let found: Beginning[] = [];
    if (copy.die.has(AT.entry_pc)) found = markersOf(copy, physical, rows, this.lines);
    else if (graph) found = firstArrivals(graph, describe(copy, rows)).map(({ address }) => ({ address }));
    return found.length > 0 ? found.flatMap((beginning) => outsideLoop(beginning, copy, graph)) : undefined;
  }
}

function describe(copy: Copy, rows: Row[]): InlinedCode {
  const parameters = copy.die.children.filter((child) => child.tag === TAG.formal_parameter);
  const locations = parameters.map((parameter) => locationsOf(parameter, AT.location));
  return {
    holds: ({ address }) => covers(copy.ranges, address),
    sourceOf({ address }) {
      const row = rows.findLast((each) => each.address <= address);
      return row && `${row.file}:${row.line}:${row.column}`;
    },
    readableAt: ({ address }) => locations.filter((list) => expressionAt(list, address)).length,
  };
}

/** If the function starts with `do {`, its first instruction runs once a round. The ways into the loop run once a call. */
function outsideLoop(beginning: Beginning, copy: Copy, graph: FlowGraph | undefined): Beginning[] {
  const head = graph?.nodes.get(beginning.address);
  const holds = (node: FlowNode): boolean => covers(copy.ranges, node.address);
  if (!head || head.previous.length < 2 || !holds(head)) return [beginning];
  const inside = reachable([head], holds);
  const ways = head.previous.filter((node) => !(holds(node) && inside.has(node)));
  const usable = ways.every((node) => node.next.length === 1 && node.flow !== 'call');
  if (ways.length === 0 || ways.length === head.previous.length || !usable) return [beginning];
  return ways.map((leadIn) => ({ address: leadIn.address, view: beginning.view, leadIn }));
}
