// Where the code of each function is. An optimising compiler makes many copies of one function: inlined into callers,
// cloned with fewer parameters (`f.isra.0`, `f.constprop.0`), or split into a head and a rest (`f.part.0`).
import type { Damage } from './damage.js';
import { AT, TAG } from './dwarf/constants.js';
import type { Die, Unit } from './dwarf/die.js';
import { rangesOf } from './dwarf/lists.js';
import type { Lines } from './lines.js';
import { append, cached } from './maps.js';
import { byStart, covers, type Range, rangeAt } from './ranges.js';
import { isPiece, type Symbols, sourceName } from './symbols.js';

/** One copy of a function's code: a physical function, or a call that was inlined into another copy. */
export interface Copy {
  id: number;
  name: string;
  die: Die;
  ranges: Range[];
  /** Where the debug information says that it begins. */
  entry: number;
  parent?: Copy;
  inlined: Copy[];
  /** How many copies it is nested in. */
  depth: number;
  /** It continues a call that began in another copy, so coming here is no new call. */
  isRest: boolean;
}

/** A place where gcc marked that an inlined call begins. */
export interface Marker {
  address: number;
  view: number;
}

export class Functions {
  readonly byName = new Map<string, Copy[]>();
  readonly byId = new Map<number, Copy>();
  private readonly extents: (Range & { copy: Copy })[] = [];
  private readonly markers = new Map<Copy, Map<Copy, Marker[]>>();

  constructor(
    units: Unit[],
    private readonly symbols: Symbols,
    private readonly lines: () => Lines,
    damage: Damage,
  ) {
    for (const { root } of units) {
      for (const die of root.children) if (die.tag === TAG.subprogram) damage.tolerate(() => this.addPhysical(die));
    }
    this.extents.sort(byStart);
  }

  physicalAt(address: number): Copy | undefined {
    return rangeAt(this.extents, address)?.copy;
  }

  /** The copies that the address is in, outermost first. A copy holds its own beginning, even if it has no code there. */
  chainAt(address: number): Copy[] {
    const chain: Copy[] = [];
    const begins = (copy: Copy): boolean =>
      this.markersOf(copy).some((marker) => marker.address === address) || copy.inlined.some(begins);
    for (let copy = this.physicalAt(address); copy; ) {
      chain.push(copy);
      const holder = copy.inlined.find((inner) => covers(inner.ranges, address));
      copy = holder && begins(holder) ? holder : (copy.inlined.findLast(begins) ?? holder);
    }
    return chain;
  }

  /**
   * DW_AT_entry_pc holds one address, but gcc may duplicate the start of an inlined call, as when it unrolls a loop.
   * Each duplicate leaves a row in the line table, at the name in the function's definition.
   */
  markersOf(copy: Copy): Marker[] {
    if (!copy.parent || !copy.die.has(AT.entry_pc)) return [];
    const physical = chainOf(copy)[0];
    return cached(this.markers, physical, () => this.findMarkers(physical)).get(copy) ?? [];
  }

  private findMarkers(physical: Copy): Map<Copy, Marker[]> {
    const markers = new Map<Copy, Marker[]>();
    const byFunction = new Map<Die, Copy[]>();
    const visit = (copy: Copy): void => {
      if (copy.parent && copy.die.has(AT.entry_pc)) {
        append(markers, copy, { address: copy.entry, view: copy.die.number(AT.GNU_entry_view) ?? 0 });
        if (copy.die.has(AT.GNU_entry_view)) append(byFunction, copy.die.firstOrigin, copy);
      }
      copy.inlined.forEach(visit);
    };
    visit(physical);
    const rows = this.lines().rowsIn(physical.die.unit, physical.ranges);
    for (const [definition, copies] of byFunction) {
      const file = this.lines().fileOf(definition.unit, definition.number(AT.decl_file));
      const [line, column] = [definition.number(AT.decl_line), definition.number(AT.decl_column)];
      for (const row of rows) {
        if (!row.isStatement || row.line !== line || row.column !== column || row.file !== file) continue;
        if (row.address === physical.entry || copies.some((copy) => copy.entry === row.address)) continue;
        const owner = copies.reduce((a, b) => (distance(b, row.address) < distance(a, row.address) ? b : a));
        append(markers, owner, { address: row.address, view: row.view });
      }
    }
    return markers;
  }

  private addPhysical(die: Die): void {
    const ranges = rangesOf(die).filter(({ start, end }) => end > start && die.unit.elf.hasCode(start));
    if (ranges.length === 0) return;
    const entry = ranges[0].start;
    const symbol = this.symbols.at(entry);
    const name = die.name ?? sourceName(symbol?.name ?? '??');
    // The linker moves the functions that it discards to 0.
    if (entry === 0 && symbol && sourceName(symbol.name) !== name) return;
    const isRest = symbol !== undefined && isPiece(symbol.name);
    const copy: Copy = { id: die.offset, name, die, ranges, entry, inlined: [], depth: 0, isRest };
    append(this.byName, name, copy);
    this.byId.set(copy.id, copy);
    for (const range of ranges) this.extents.push({ ...range, copy });
    this.addInlined(die, copy);
  }

  private addInlined(scope: Die, parent: Copy): void {
    for (const die of scope.children) {
      if (die.tag === TAG.lexical_block) this.addInlined(die, parent);
      if (die.tag !== TAG.inlined_subroutine) continue;
      const ranges = rangesOf(die);
      const entry = die.address(AT.entry_pc, ranges[0]?.start) ?? ranges[0]?.start;
      if (entry === undefined) continue;
      const name = die.name ?? '??';
      const depth = parent.depth + 1;
      const copy: Copy = { id: die.offset, name, die, ranges, entry, parent, inlined: [], depth, isRest: isRest(die) };
      parent.inlined.push(copy);
      append(this.byName, name, copy);
      this.byId.set(copy.id, copy);
      this.addInlined(die, copy);
    }
  }
}

/** The copy and those around it, outermost first. */
export function chainOf(copy: Copy): Copy[] {
  return copy.parent ? [...chainOf(copy.parent), copy] : [copy];
}

/** When gcc inlines a rest back into its head, the "call" is said to come from the function's own definition. */
function isRest(inlined: Die): boolean {
  const definition = inlined.firstOrigin;
  let caller = inlined.parent;
  while (caller?.tag === TAG.lexical_block) caller = caller.parent;
  return (
    caller?.firstOrigin === definition &&
    inlined.number(AT.call_line) === definition.number(AT.decl_line) &&
    inlined.number(AT.call_column) === definition.number(AT.decl_column)
  );
}

function distance({ ranges }: Copy, address: number): number {
  return ranges.reduce(
    (least, { start, end }) => Math.min(least, Math.max(start - address, address - end + 1, 0)),
    Infinity,
  );
}
