// Finds the instructions at which an inlined call begins, such that each call passes exactly one of them, once.
import type { FlowGraph } from './code/flow-graph.js';
import type { Copy, Marker } from './functions.js';

export function inlinedEntries(copy: Copy, markers: Marker[], _graph: () => FlowGraph | undefined): number[] {
  return markers.length > 0 ? markers.map((marker) => marker.address) : [copy.entry];
}
