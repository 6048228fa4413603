// A function that is not written yet: it has no way to return, and its last instruction calls one that never does,
// such as panic or a failed assert. No test has led there, so the slice and the experiments have nothing to find.
import type { DebugInfo } from '../debuginfo/index.js';
import type { ChainRow, RowWriter } from './chain.js';

/** The row of that call, if the recording of `name` ends in it. */
export function deadEndRow(info: DebugInfo, rows: RowWriter, name: string): ChainRow | undefined {
  const last = rows.recording.steps.findLast(({ effects }) => info.functionAt(effects.address)?.name === name);
  // An optimiser may have removed a test that is always true, and that test would be the fault.
  if (!last?.frame || last.effects.flow !== 'call') return undefined;
  const nodes = [...(info.flowGraphAt(last.effects.address)?.nodes.values() ?? [])];
  const exits = nodes.filter(({ next }) => next.length === 0);
  const end = Math.max(...nodes.map(({ address }) => address));
  const isDeadEnd =
    last.effects.address === end &&
    exits.some(({ address }) => address === end) &&
    exits.every(({ flow }) => flow === 'call');
  return isDeadEnd ? rows.of(last, `${name} cannot return without running this line`) : undefined;
}
