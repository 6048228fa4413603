// The debug information of one ELF file, the kernel or a user program: its lines, functions, types and frames.
import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../support/errors.js';
import { AT } from './dwarf/constants.js';
import type { Die, Unit } from './dwarf/die.js';
import type { ElfSection } from './elf.js';
import { type Frame, logicalFrames, unwindFrames } from './frames/frame.js';
import { symbolValue } from './globals.js';
import { type Guest, lookupAddress, type MachineFrame } from './guest.js';
import type { LineSpan } from './lines.js';
import { cached } from './maps.js';
import { didYouMean } from './nearest.js';
import { functionSites, lineSites, type Site } from './sites.js';
import { findSource, type Source } from './sources.js';
import { sourceName } from './symbols.js';
import { Tables } from './tables.js';
import type { Type } from './values/types.js';
import { type Value, valueAt } from './values/value.js';

const MAX_FILE_MIB = 256;

export interface SourceLine {
  file: string;
  line: number;
  function?: string;
}

export interface PhysicalFunction {
  /** As in the source: `bmap` for `bmap.part.0` too. */
  name: string;
  entry: number;
  /** The end of its prologue. */
  bodyStart: number;
}

export interface InlineChainLink {
  name: string;
  /** Tells this copy from the function's others. */
  id: number;
  entry: number;
  isSplitPart: boolean;
  callFile?: string;
  callLine?: number;
}

export class DebugInfo extends Tables {
  readonly sourceRoots: string[];
  private readonly chains = new Map<number, InlineChainLink[]>();
  private readonly sources = new Map<string, Source | undefined>();

  constructor(elf: Uint8Array | ElfSection[], options: { name: string; sourceRoots?: string[] }) {
    super(elf, options.name);
    this.sourceRoots = options.sourceRoots ?? [];
  }

  /** Sources are also looked for beside the file. */
  static open(path: string, sourceRoots: string[] = []): DebugInfo {
    const status = statSync(path, { throwIfNoEntry: false });
    if (!status?.isFile()) throw new InputError(`${path} ${status ? 'is not a file' : 'does not exist'}`);
    if (status.size > MAX_FILE_MIB << 20) throw new InputError(`${path} is larger than ${MAX_FILE_MIB} MiB`);
    // A variant of the built-in kernel keeps the sources that it was built from in `source`.
    const roots = [...sourceRoots, dirname(path), join(dirname(path), 'source')];
    return new DebugInfo(readFileSync(path), { name: basename(path), sourceRoots: roots });
  }

  hasCode(address: number): boolean {
    return this.elf.hasCode(address);
  }

  lineAt(address: number): LineSpan | undefined {
    return this.lines.at(address);
  }

  sourceFiles(): string[] {
    return [...this.lines.files().keys()].sort();
  }

  source(file: string): Source | undefined {
    const compiledIn = this.lines.files().get(file);
    if (compiledIn === undefined) return undefined;
    return cached(this.sources, file, () => findSource(file, compiledIn, this.sourceRoots));
  }

  functionAt(address: number): PhysicalFunction | undefined {
    const copy = this.functions.physicalAt(address);
    if (copy) {
      const { prologues } = this;
      // Finding the body may take the decoder, and few callers ask for it.
      return {
        name: copy.name,
        entry: copy.entry,
        get bodyStart() {
          return prologues.bodyStart(copy);
        },
      };
    }
    const symbol = this.symbols.at(address);
    if (symbol?.kind !== 'function') return undefined;
    return { name: sourceName(symbol.name), entry: symbol.address, bodyStart: symbol.address };
  }

  /** The physical function at the address, then each call that is inlined there. */
  inlineChainAt(address: number): InlineChainLink[] {
    return cached(this.chains, address, () => {
      const chain = this.copiesAt(address).map((copy) => {
        const { name, id, isSplitPart, die } = copy;
        const entry = (this.entryPoints.at(copy, address) ?? this.entryPoints.of(copy)[0]).address;
        const callFile = this.lines.fileOf(die.unit, die.number(AT.call_file));
        return { name, id, entry, isSplitPart, callFile, callLine: die.number(AT.call_line) };
      });
      const bare = chain.length > 0 ? undefined : this.functionAt(address);
      return bare ? [{ name: bare.name, id: -1 - bare.entry, entry: bare.entry, isSplitPart: false }] : chain;
    });
  }

  /** Where to stop so as to see each call exactly once, with its arguments. */
  functionSites(name: string): Site[] {
    const sites = functionSites(this, name, 'body');
    if (sites.length > 0) return sites;
    const rest = this.symbols.all.find((symbol) => symbol.name.startsWith(`${name}.part`));
    if (rest)
      throw new InputError(
        `"${name}" was inlined, and ${this.name} does not say where; build it with -g. Some calls reach ${rest.name}.`,
      );
    throw new InputError(`Function "${name}" not defined.${didYouMean(name, this.complete('', 'function'))}`);
  }

  /** The first instruction of each call. Empty if there is no such function. */
  functionEntries(name: string): number[] {
    return functionSites(this, name, 'entry').map((site) => site.address);
  }

  hasFunction(name: string): boolean {
    return this.functions.byName.has(name) || this.functionEntries(name).length > 0;
  }

  /** The header of a function's definition. */
  declarationOf(name: string): SourceLine | undefined {
    const line = this.declaredAt(this.functions.byName.get(name)?.[0].die);
    return line && { ...line, function: name };
  }

  /** `struct` is such as "struct inode". */
  declarationOfMember(struct: string, member: string): SourceLine | undefined {
    return this.declaredAt(this.globals.types.get(struct)?.[0].children.find(({ name }) => name === member));
  }

  private declaredAt(die: Die | undefined): SourceLine | undefined {
    const holder = die?.holder(AT.decl_file);
    const file = holder && this.lines.fileOf(holder.unit, holder.number(AT.decl_file));
    const line = die?.holder(AT.decl_line).number(AT.decl_line);
    return file && line ? { file, line } : undefined;
  }

  /** A line without code stands for the next that has some. */
  lineSites(file: string, line: number): Site[] {
    return lineSites(this, file, line);
  }

  complete(prefix: string, kind: 'function' | 'variable' | 'any' = 'any'): string[] {
    const functions = kind === 'variable' ? [] : this.functions.byName.keys();
    const variables = kind === 'function' ? [] : [...this.globals.variables.keys(), ...this.globals.enumerators.keys()];
    const symbols = this.symbols.all.filter(
      (symbol) => kind === 'any' || (symbol.kind === 'function') === (kind === 'function'),
    );
    const names = new Set([...functions, ...variables, ...symbols.map((symbol) => sourceName(symbol.name))]);
    return [...names].filter((name) => name.startsWith(prefix)).sort();
  }

  /** `struct inode`, `uint`, `enum procstate` */
  type(name: string): Type | undefined {
    return this.globals.type(name);
  }

  /** A variable that the debug information describes, static or not. */
  global(name: string): Value | undefined {
    return this.globals.variable(name);
  }

  enumerator(name: string): number | undefined {
    const value = this.globals.enumerator(name);
    return value && Number(value.scalar);
  }

  /** Whatever a name means outside any function, as seen from one source file. */
  lookUp(name: string, unit?: Unit): Value | undefined {
    const described = this.globals.variable(name, unit) ?? this.globals.enumerator(name, unit);
    if (described) return described;
    const copies = this.functions.byName.get(name);
    const symbol = this.symbols.named(name);
    if (!copies) return symbol && symbolValue(symbol);
    const whole = copies.filter((copy) => !copy.parent && !copy.isSplitPart);
    const copy = whole.find(({ die }) => die.unit === unit) ?? whole[0];
    const type = this.globals.typeReader.read((copy ?? copies[0]).die.firstOrigin);
    return copy ? valueAt(type, copy.entry) : { type, optimizedOut: true };
  }

  /** The caller of a physical frame. */
  unwind(frame: MachineFrame, guest: Guest): MachineFrame | undefined {
    return this.unwinder.caller(frame, guest);
  }

  /** The value of esp before the call, which identifies a physical frame. The return address lies just below it. */
  frameAddress(frame: MachineFrame, guest: Guest): number | undefined {
    return this.unwinder.frameAddress(frame, guest);
  }

  /** The logical frames of one physical frame, innermost first. With a site's `id`, its function is among them. */
  framesAt(frame: MachineFrame, guest: Guest, siteId?: number): Frame[] {
    return logicalFrames(this, frame, guest, this.programPointsAt(lookupAddress(frame), siteId));
  }

  /** Ends where the stack leaves this file's code. */
  backtrace(frame: MachineFrame, guest: Guest, limit = 64): Frame[] {
    return unwindFrames(this, frame, guest, limit);
  }
}
