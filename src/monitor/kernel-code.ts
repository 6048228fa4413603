// Tells a kernel's file-system code from the services that it calls, by the call graph of the machine code.
import { decodeEffects, type Effects } from '../debuginfo/code/effects.js';
import { MAX_INSTRUCTION_LENGTH } from '../debuginfo/code/iced.js';
import type { Unit } from '../debuginfo/dwarf/die.js';
import { isOptimised } from '../debuginfo/dwarf/producer.js';
import { type DebugInfo, declarations } from '../debuginfo/index.js';
import { cached, lazy } from '../debuginfo/maps.js';

/** These and all that they call are services: the cache, the log, locks, the scheduler and the console. */
const SERVICES = ['bread', 'bget', 'brelse', 'bwrite', 'log_write', 'begin_op', 'end_op', 'panic'];
/** A service may lead to these, as when a sleeping process is killed, without making services of them. */
const CLIENTS = ['readi', 'writei', 'ilock', 'iput', 'iupdate', 'exit'];
/** These only move bytes for their caller, whose line is the one that matters. */
const COPIERS = ['memmove', 'memcpy', 'memset'];

export class KernelCode {
  private readonly decoded = new Map<number, Effects>();
  private readonly optimised = new Map<Unit, boolean>();
  private readonly copiers: Set<number>;
  private readonly services = lazy(() => {
    const stops = new Set([...this.copiers, ...this.entries(...CLIENTS)]);
    return this.reachable(this.entries(...SERVICES, ...this.neighboursOf('bread', 'log_write')), (entry) =>
      stops.has(entry),
    );
  });

  constructor(readonly info: DebugInfo) {
    this.copiers = new Set(this.entries(...COPIERS));
  }

  /** Where a `call` of one of these functions arrives. Copies that were inlined have no such place. */
  entries(...names: string[]): number[] {
    return names.flatMap((name) =>
      this.info.functionEntries(name).filter((address) => {
        const physical = this.info.functionAt(address);
        return physical?.name === name && physical.entry === address;
      }),
    );
  }

  entryOf(address: number): number | undefined {
    return this.info.flowGraphAt(address)?.entry.address;
  }

  isService(entry: number): boolean {
    return this.services().has(entry);
  }

  isCopier(entry: number): boolean {
    return this.copiers.has(entry);
  }

  /** The name of the function in whose source an instruction was written. */
  sourceFunction(address: number): string | undefined {
    return this.info.inlineChainAt(address).at(-1)?.name;
  }

  /** Whether an instruction belongs to a function that keeps each variable in its frame. */
  isUnoptimised(address: number): boolean {
    const unit = this.info.functions.physicalAt(address)?.die.unit;
    return unit !== undefined && !cached(this.optimised, unit, () => isOptimised(unit));
  }

  parameterCount(entry: number): number {
    return this.info.programPointsAt(entry)[0]?.scope.parameters.length ?? 0;
  }

  effectsAt(address: number): Effects {
    const { elf } = this.info;
    return cached(this.decoded, address, () =>
      decodeEffects(elf.linkedBytes(address, MAX_INSTRUCTION_LENGTH), address),
    );
  }

  instructionsOf(entry: number): Effects[] {
    return [...(this.info.flowGraphAt(entry)?.nodes.keys() ?? [])].map((address) => this.effectsAt(address));
  }

  /** A function, and all that it calls short of the services and the copiers. */
  withHelpers(entry: number): Set<number> {
    return this.reachable([entry], (callee) => this.isService(callee) || this.isCopier(callee));
  }

  /** The other functions in the source files of these, such as a `sync` that a student has added to the log. */
  private neighboursOf(...names: string[]): string[] {
    const all = declarations(this.info);
    const filesOf = (some: string[]): string[] => all.filter(({ name }) => some.includes(name)).map(({ file }) => file);
    const files = filesOf(names).filter((file) => !filesOf(CLIENTS).includes(file));
    return all.filter(({ file }) => files.includes(file)).map(({ name }) => name);
  }

  /** The roots, and all that they call short of the excluded. */
  reachable(roots: number[], isExcluded: (entry: number) => boolean): Set<number> {
    const found = new Set(roots);
    // A set's iterator also visits what is added on the way.
    for (const entry of found) {
      const nodes = this.info.flowGraphAt(entry)?.nodes;
      for (const { target } of nodes?.values() ?? []) {
        if (target !== undefined && !nodes?.has(target) && !isExcluded(target)) found.add(target);
      }
    }
    return found;
  }
}
