// The tables that are made from one ELF file. Each is built when it is first needed, so opening a file costs nothing.
import { type FlowGraph, FlowGraphs } from './code/flow-graph.js';
import { readUnits } from './dwarf/units.js';
import { Elf, type ElfSection } from './elf.js';
import { CallFrames } from './frames/call-frames.js';
import { type ProgramPoint, programPointsAt } from './frames/program-point.js';
import { Unwinder } from './frames/unwinder.js';
import { chainOf, type FunctionCopy, Functions } from './functions.js';
import { Globals } from './globals.js';
import { InlineEntryPoints } from './inlined/entry-points.js';
import { Lines } from './lines.js';
import { cached, lazy } from './maps.js';
import { ParseErrors } from './parse-errors.js';
import { Prologues } from './prologue.js';
import { Symbols } from './symbols.js';

export class Tables {
  readonly elf: Elf;
  readonly errors = new ParseErrors();
  private readonly points = new Map<number, ProgramPoint[]>();
  private readonly units = lazy(() => readUnits(this.elf, this.errors));
  private readonly graphs = lazy(() => new FlowGraphs(this.elf, this.symbols));
  private readonly parts = {
    symbols: lazy(() => new Symbols(this.elf, this.errors)),
    lines: lazy(() => new Lines(this.units(), this.symbols, this.errors)),
    globals: lazy(() => new Globals(this.units(), this.symbols, this.errors)),
    functions: lazy(() => new Functions(this.units(), this.symbols, this.errors)),
    prologues: lazy(() => new Prologues(this.lines, this.graphs())),
    entryPoints: lazy(() => new InlineEntryPoints(this.lines, this.graphs(), this.errors)),
    unwinder: lazy(() => new Unwinder(new CallFrames(this.elf, this.symbols, this.errors), this.graphs(), this.errors)),
  };

  constructor(
    file: Uint8Array | ElfSection[],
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

  get entryPoints(): InlineEntryPoints {
    return this.parts.entryPoints();
  }

  get unwinder(): Unwinder {
    return this.parts.unwinder();
  }

  /** What the user will miss with this file, and why. Empty if nothing. */
  get limitations(): string[] {
    const hasSymbols = this.symbols.all.length > 0;
    const hasFunctions = this.functions.byName.size > 0;
    const reports = [...this.errors.reports].map((report) => `${report}. Some debug information is missing.`);
    if (hasFunctions) return reports;
    // xv6's linker script makes a .stab section of one byte even when there are no stabs.
    const stabs = (this.elf.section('.stab')?.size ?? 0) > 1 ? ' in DWARF (it has stabs)' : '';
    const left = hasSymbols ? 'function names and disassembly' : 'disassembly, since it has no symbols either';
    const missing = `${this.name} has no debug information${stabs}: no source lines, variables or types, only ${left}.`;
    return [...reports, `${missing} Build it with -g${stabs && 'dwarf'}, and do not strip it.`];
  }

  /** The control flow of the physical function around an address. */
  flowGraphAt(address: number): FlowGraph | undefined {
    return this.graphs().containing(address);
  }

  /** The copies of functions that the address is in, outermost first. */
  copiesAt(address: number): FunctionCopy[] {
    return this.entryPoints.chainAt(this.functions.physicalAt(address), address);
  }

  /** One for each of those copies. With `copyId`, that copy is among them even if another holds the address. */
  programPointsAt(address: number, copyId?: number): ProgramPoint[] {
    const usual = cached(this.points, address, () => programPointsAt(this, this.copiesAt(address), address));
    if (copyId === undefined || usual.some(({ copy }) => copy.id === copyId)) return usual;
    const wanted = this.functions.byId.get(copyId);
    return wanted ? programPointsAt(this, chainOf(wanted), address) : usual;
  }
}
