// The tables that are made from one ELF file. Each is built when it is first needed, so opening a file costs nothing.
import { FlowGraphs } from './code/flow-graph.js';
import { Damage } from './damage.js';
import { readUnits } from './dwarf/units.js';
import { Elf } from './elf.js';
import { CallFrames } from './frames/call-frames.js';
import { type Position, positionsAt } from './frames/position.js';
import { Unwinder } from './frames/unwinder.js';
import { type Copy, chainOf, Functions } from './functions.js';
import { Globals } from './globals.js';
import { Beginnings } from './inlined/beginnings.js';
import { Lines } from './lines.js';
import { cached, lazy } from './maps.js';
import { Prologues } from './prologue.js';
import { Symbols } from './symbols.js';

export class Tables {
  readonly elf: Elf;
  readonly damage = new Damage();
  private readonly positions = new Map<number, Position[]>();
  private readonly units = lazy(() => readUnits(this.elf, this.damage));
  private readonly graphs = lazy(() => new FlowGraphs(this.elf, this.symbols));
  private readonly parts = {
    symbols: lazy(() => new Symbols(this.elf, this.damage)),
    lines: lazy(() => new Lines(this.units(), this.symbols, this.damage)),
    globals: lazy(() => new Globals(this.units(), this.symbols, this.damage)),
    functions: lazy(() => new Functions(this.units(), this.symbols, this.damage)),
    prologues: lazy(() => new Prologues(this.lines, this.graphs())),
    beginnings: lazy(() => new Beginnings(this.lines, this.graphs(), this.damage)),
    unwinder: lazy(() => new Unwinder(new CallFrames(this.elf, this.symbols, this.damage), this.graphs(), this.damage)),
  };

  constructor(
    file: Uint8Array,
    readonly name: string,
  ) {
    this.elf = new Elf(file, name);
  }

  get symbols(): Symbols {
    return this.parts.symbols();
  }

  get lines(): Lines {
    return this.parts.lines();
  }

  get globals(): Globals {
    return this.parts.globals();
  }

  get functions(): Functions {
    return this.parts.functions();
  }

  get prologues(): Prologues {
    return this.parts.prologues();
  }

  get beginnings(): Beginnings {
    return this.parts.beginnings();
  }

  get unwinder(): Unwinder {
    return this.parts.unwinder();
  }

  /** What the user will miss with this file, and why. Empty if nothing. */
  get limitations(): string[] {
    const hasSymbols = this.symbols.all.length > 0;
    const hasFunctions = this.functions.byName.size > 0;
    const reports = [...this.damage.reports].map((report) => `${report}. Some debug information is missing.`);
    if (hasFunctions) return reports;
    // xv6's linker script makes a .stab section of one byte even when there are no stabs.
    const stabs = (this.elf.section('.stab')?.size ?? 0) > 1 ? ' in DWARF (it has stabs)' : '';
    const left = hasSymbols ? 'function names and disassembly' : 'disassembly, since it has no symbols either';
    const missing = `${this.name} has no debug information${stabs}: no source lines, variables or types, only ${left}.`;
    return [...reports, `${missing} Build it with -g${stabs && 'dwarf'}, and do not strip it.`];
  }

  /** The copies of functions that the address is in, outermost first. */
  copiesAt(address: number): Copy[] {
    return this.beginnings.chainAt(this.functions.physicalAt(address), address);
  }

  /** One for each of those copies. With `copyId`, that copy is among them even if another holds the address. */
  positionsAt(address: number, copyId?: number): Position[] {
    const usual = cached(this.positions, address, () => positionsAt(this, this.copiesAt(address), address));
    if (copyId === undefined || usual.some(({ copy }) => copy.id === copyId)) return usual;
    const wanted = this.functions.byId.get(copyId);
    return wanted ? positionsAt(this, chainOf(wanted), address) : usual;
  }
}
