// The line tables: from an address to its source line, and from a line to its addresses. Each is read on first use.

import { AT } from './dwarf/constants.js';
import type { Unit } from './dwarf/die.js';
import { type LineProgram, type LineRow, readLineProgram, type Sequence } from './dwarf/line-program.js';
import { rangesOf } from './dwarf/lists.js';
import { cached, lazy } from './maps.js';
import type { ParseErrors } from './parse-errors.js';
import { byStart, covers, type Range, rangeAt } from './ranges.js';
import type { Symbols } from './symbols.js';

export interface LineSpan extends Range {
  file: string;
  line: number;
  /** A statement begins at `start`, which makes it a place for a step to end. */
  isStatement: boolean;
}

export class Lines {
  private readonly coverage: { unit: Unit; ranges: Range[] }[];
  private readonly programs = new Map<Unit, LineProgram | undefined>();
  private readonly tables = new Map<Unit, { rows: LineRow[]; spans: LineSpan[] }>();

  constructor(
    private readonly units: Unit[],
    private readonly symbols: Symbols,
    private readonly errors: ParseErrors,
  ) {
    this.coverage = units.map((unit) => ({ unit, ranges: errors.tolerate(() => rangesOf(unit.root)) ?? [] }));
  }

  /** Each source file, with the directory in which it was compiled. */
  readonly files = lazy(() => {
    const files = new Map<string, string>();
    for (const { files: names, directory } of this.units.flatMap((unit) => this.programOf(unit) ?? [])) {
      // gcc lists `<built-in>` as a file.
      for (const name of names) if (name !== '??' && !name.endsWith('>')) cached(files, name, () => directory);
    }
    return files;
  });

  at(address: number): LineSpan | undefined {
    for (const { unit, ranges } of this.coverage) {
      const span =
        ranges.length === 0 || covers(ranges, address) ? rangeAt(this.tableOf(unit).spans, address) : undefined;
      if (span) return span;
    }
    return undefined;
  }

  /** The row of an instruction itself. `at` prefers a statement that begins at the same address, as a step does. */
  rowAt(address: number): LineRow | undefined {
    const span = this.at(address);
    const unit = span && this.coverage.find((one) => covers(one.ranges, address))?.unit;
    return unit && this.tableOf(unit).rows.findLast((row) => row.address === span.start);
  }

  fileOf(unit: Unit, index: number | undefined): string | undefined {
    return index === undefined ? undefined : this.programOf(unit)?.files[index];
  }

  /** The unit's own source file and all that it includes, as far as they have code or types in it. */
  filesOf(unit: Unit): string[] {
    return this.programOf(unit)?.files ?? [];
  }

  /** The rows at which a statement of the file begins. */
  statementsIn(file: string): LineRow[] {
    const units = this.units.filter((unit) => this.programOf(unit)?.files.includes(file));
    return units.flatMap((unit) => this.tableOf(unit).rows.filter((row) => row.isStatement && row.file === file));
  }

  rowsIn(unit: Unit, ranges: Range[]): LineRow[] {
    return this.tableOf(unit).rows.filter(({ address }) => covers(ranges, address));
  }

  private programOf(unit: Unit): LineProgram | undefined {
    return cached(this.programs, unit, () => {
      const offset = unit.root.number(AT.stmt_list);
      return offset === undefined ? undefined : this.errors.tolerate(() => readLineProgram(unit, offset));
    });
  }

  private tableOf(unit: Unit): { rows: LineRow[]; spans: LineSpan[] } {
    return cached(this.tables, unit, () => {
      const all = this.errors.tolerate(() => this.programOf(unit)?.run()) ?? [];
      const sequences = all.filter((sequence) => wasLinked(sequence, unit, this.symbols));
      return { rows: sequences.flatMap(({ rows }) => rows), spans: sequences.flatMap(spansOf).sort(byStart) };
    });
  }
}

function spansOf({ rows, end }: Sequence): LineSpan[] {
  const spans: LineSpan[] = [];
  let shown: LineRow | undefined;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    // Of several rows at one address, the last statement stands for it. Code with no line goes with the line before.
    if (row.line > 0 && (row.isStatement || shown?.address !== row.address || !shown.isStatement)) shown = row;
    const next = i + 1 < rows.length ? rows[i + 1].address : end;
    if (!shown || next <= row.address) continue;
    const isStatement = shown.isStatement && shown.address === row.address;
    spans.push({ start: row.address, end: next, file: shown.file, line: shown.line, isStatement });
  }
  return spans;
}

/** The linker moves the lines of a function that it discards to address 0, where user programs have real code too. */
function wasLinked({ rows, end }: Sequence, unit: Unit, symbols: Symbols): boolean {
  if (!unit.elf.hasCode(rows[0].address)) return false;
  if (rows[0].address !== 0) return true;
  const last = symbols.at(end - 1);
  return last ? last.size === 0 || last.address + last.size === end : symbols.all.length === 0;
}
