// Adds samples up: by function, by caller, by source line and over time.

import type { ProfiledFunction, StackNode } from './call-tree.js';
import type { Sample } from './sampler.js';
import type { FunctionCost, FunctionDetail, ProfileView } from './views.js';

const SLICES = 64;

export class Costs {
  readonly total: number = 0;
  readonly functions: FunctionCost[];
  private readonly weights = new Map<StackNode, number>();

  constructor(samples: Sample[]) {
    for (const { node, weight } of samples) {
      add(this.weights, node, weight);
      this.total += weight;
    }
    const costs = new Map<string, FunctionCost & { countedFor?: StackNode }>();
    for (const [node, weight] of this.weights) {
      const stack = node.stack();
      for (const [depth, called] of stack.entries()) {
        const cost = costs.get(called.id) ?? { ...called, self: 0, inclusive: 0, selfShare: 0, inclusiveShare: 0 };
        costs.set(called.id, cost);
        // A recursive function is on the stack several times, and includes the sample once.
        if (cost.countedFor !== node) cost.inclusive += weight;
        cost.countedFor = node;
        if (depth === stack.length - 1) cost.self += weight;
      }
    }
    this.functions = [...costs.values()].map(({ countedFor, ...cost }) => ({
      ...cost,
      selfShare: cost.self / this.total,
      inclusiveShare: cost.inclusive / this.total,
    }));
  }

  detail(cost: FunctionCost): FunctionDetail {
    const callers = new Map<string, ProfiledFunction>();
    const byCaller = new Map<string, number>();
    const byLine = new Map<string, number>();
    for (const [node, weight] of this.weights) {
      const stack = node.stack();
      const caller = stack[stack.findIndex(({ id }) => id === cost.id) - 1];
      if (caller) {
        callers.set(caller.id, caller);
        add(byCaller, caller.id, weight);
      }
      const place = stack.at(-1)?.id === cost.id ? node.program.info?.lineAt(node.address) : undefined;
      if (place) add(byLine, `${place.line} ${place.file}`, weight);
    }
    return {
      ...cost,
      callers: heaviestFirst(byCaller).map(([id, instructions]) => ({
        id,
        name: callers.get(id)?.name ?? id,
        instructions,
        share: instructions / cost.inclusive,
      })),
      lines: heaviestFirst(byLine).map(([key, instructions]) => ({
        file: key.slice(key.indexOf(' ') + 1),
        line: Number.parseInt(key, 10),
        instructions,
        share: instructions / cost.self,
      })),
    };
  }
}

/** A slice is a power of two long, so that the graph does not shimmer as the run goes on. */
export function throughput(samples: Sample[], total: number): ProfileView['throughput'] {
  const instructionsPerSlice = 2 ** Math.max(16, Math.ceil(Math.log2(Math.max(1, total) / SLICES)));
  const slices = Math.ceil(total / instructionsPerSlice);
  const written = new Array<number>(slices).fill(0);
  const read = new Array<number>(slices).fill(0);
  let elapsed = 0;
  for (const sample of samples) {
    const slice = Math.floor(elapsed / instructionsPerSlice);
    written[slice] += sample.written - (sample.earlier?.written ?? 0);
    read[slice] += Math.max(0, sample.read - (sample.earlier?.read ?? 0));
    elapsed += sample.weight;
  }
  return { instructionsPerSlice, written, read };
}

function add<Key>(sums: Map<Key, number>, key: Key, amount: number): void {
  sums.set(key, (sums.get(key) ?? 0) + amount);
}

function heaviestFirst(sums: Map<string, number>): [string, number][] {
  return [...sums].sort((a, b) => b[1] - a[1]);
}
