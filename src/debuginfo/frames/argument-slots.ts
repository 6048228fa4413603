// Whether a function leaves the stack slot of an argument as its caller filled it. gcc often stops describing such an
// argument after the first instruction, but a slot that no path writes still holds the value at the entry.
import { CFA } from './rule.js';
import type { StackStates } from './stack-analysis.js';

/** Kernels are built without SSE, so no store is wider. */
const STORE_BYTES = 4;

export function leavesAlone(states: StackStates, cfaOffset: number, size: number): boolean {
  for (const [node, { registers }] of states) {
    // Either a pointer to the arguments is at large, or there is code that we have not seen.
    if (registers.some((known) => known?.origin === CFA && known.offset >= 0)) return false;
    if (node.flow === 'jump' && node.target === undefined && node.next.length === 0) return false;
    const [destination] = node.operands;
    if (!node.stores || destination.kind !== 'memory') continue;
    const base = registers[destination.base];
    if (base?.origin !== CFA) continue;
    const start = base.offset + destination.offset;
    if (start < cfaOffset + size && start + STORE_BYTES > cfaOffset) return false;
  }
  return true;
}
