// Range lists (which addresses a scope covers) and location lists (where a variable is at each address).
// The two are encoded alike: one way up to DWARF 4, another in DWARF 5.
import type { Range } from '../ranges.js';
import type { Reader } from '../reader.js';
import { AT, FORM } from './constants.js';
import { type Die, indexedAddress, type Unit } from './die.js';

/**
 * Several statements can fall on one address when all but the last need no instruction. gcc numbers the states
 * between them as views, so that a range that is empty in addresses can still hold for a view.
 */
export interface LocationRange extends Range {
  expression: Uint8Array;
  startView: number;
  endView: number;
}

const EVERYWHERE = { start: 0, end: 2 ** 32, startView: 0, endView: 0 };

// DWARF 5's kinds of list entry, by their number.
const FIRST_KINDS = ['end', 'base_addressx', 'startx_endx', 'startx_length', 'offset_pair'] as const;
const RANGE_KINDS = [...FIRST_KINDS, 'base_address', 'start_end', 'start_length'] as const;
const LOCATION_KINDS = [...FIRST_KINDS, 'default', 'base_address', 'start_end', 'start_length'] as const;

/** In the compiler's order, empty ranges included. */
export function rangesOf(die: Die): Range[] {
  if (die.has(AT.ranges)) {
    const reader = listReader(die, AT.ranges, die.unit.version < 5 ? '.debug_ranges' : '.debug_rnglists');
    return [...readRanges(reader, die.unit, RANGE_KINDS)];
  }
  const start = die.address(AT.low_pc);
  return start === undefined ? [] : [{ start, end: die.address(AT.high_pc, start) ?? start }];
}

export function locationsOf(die: Die, attribute: number): LocationRange[] {
  if (!die.has(attribute)) return [];
  const single = die.block(attribute);
  if (single) return [{ ...EVERYWHERE, expression: single }];
  const { unit } = die;
  const section = unit.version < 5 ? '.debug_loc' : '.debug_loclists';
  const reader = listReader(die, attribute, section);
  const viewsOffset = attribute === AT.location ? die.number(AT.GNU_locviews) : undefined;
  const views = viewsOffset === undefined ? undefined : unit.elf.reader(section, viewsOffset);
  const list: LocationRange[] = [];
  for (const range of readRanges(reader, unit, LOCATION_KINDS)) {
    const expression = reader.block(unit.version < 5 ? reader.u16() : reader.uleb());
    list.push({ ...range, expression, startView: views?.uleb() ?? 0, endView: views?.uleb() ?? 0 });
  }
  return list;
}

/** The expression that holds at an address: for the given view if there is one, or else as its instruction runs. */
export function expressionAt(list: LocationRange[], address: number, view?: number): Uint8Array | undefined {
  const inView = ({ start, end, startView, endView }: LocationRange): boolean =>
    view !== undefined &&
    (start < address || (start === address && startView <= view)) &&
    (address < end || (address === end && view < endView));
  return (list.find(inView) ?? list.find(({ start, end }) => address >= start && address < end))?.expression;
}

function listReader(die: Die, attribute: number, section: string): Reader {
  const { elf, root } = die.unit;
  const value = die.number(attribute) ?? -1;
  const form = die.form(attribute);
  if (form !== FORM.rnglistx && form !== FORM.loclistx) return elf.reader(section, value);
  const base = root.number(form === FORM.rnglistx ? AT.rnglists_base : AT.loclists_base) ?? 0;
  return elf.reader(section, base + elf.reader(section, base + 4 * value).u32());
}

/** Pauses after each range, so that the caller can read what follows it. */
function* readRanges(reader: Reader, unit: Unit, kinds: readonly (typeof LOCATION_KINDS)[number][]): Generator<Range> {
  let base = unit.root.address(AT.low_pc) ?? 0;
  const indexed = (): number => indexedAddress(unit, reader.uleb());
  const withLength = (start: number): Range => ({ start, end: start + reader.uleb() });
  while (unit.version < 5) {
    const [start, end] = [reader.u32(), reader.u32()];
    if (start === 0 && end === 0) return;
    if (start === 0xffffffff) base = end;
    else yield { start: (base + start) >>> 0, end: (base + end) >>> 0 };
  }
  for (;;) {
    const kind = kinds[reader.u8()];
    if (kind === 'end') return;
    if (kind === 'base_addressx') base = indexed();
    else if (kind === 'base_address') base = reader.u32();
    else if (kind === 'offset_pair') yield { start: base + reader.uleb(), end: base + reader.uleb() };
    else if (kind === 'startx_endx') yield { start: indexed(), end: indexed() };
    else if (kind === 'startx_length') yield withLength(indexed());
    else if (kind === 'start_end') yield { start: reader.u32(), end: reader.u32() };
    else if (kind === 'start_length') yield withLength(reader.u32());
    else if (kind === 'default') yield EVERYWHERE;
    else throw reader.damaged('a list has an entry of an unknown kind');
  }
}
