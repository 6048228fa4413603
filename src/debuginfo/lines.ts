// The line tables of all units as one: from an address to its source line, and from a line to its addresses.
import type { Damage } from './damage.js';
import { AT } from './dwarf/constants.js';
import type { Unit } from './dwarf/die.js';
import { type LineProgram, type Row, readLineProgram, type Sequence } from './dwarf/line-program.js';
import { append } from './maps.js';
import { byStart, type Range, rangeAt } from './ranges.js';
import type { Symbols } from './symbols.js';

export interface LineSpan extends Range {
  file: string;
  line: number;
  /** A statement begins at `start`, which makes it a place for a step to end. */
  isStatement: boolean;
}

export class Lines {
  /** Each source file, with the directory in which it was compiled. */
  readonly files = new Map<string, string>();
  private readonly programs = new Map<Unit, LineProgram>();
  private readonly spans: LineSpan[] = [];
  private readonly statements = new Map<string, Row[]>();

  constructor(units: Unit[], symbols: Symbols, damage: Damage) {
    for (const unit of units) {
      const offset = unit.root.number(AT.stmt_list);
      const program = offset === undefined ? undefined : damage.tolerate(() => readLineProgram(unit, offset));
      if (!program) continue;
      program.sequences = program.sequences.filter((sequence) => wasLinked(sequence, unit, symbols));
      this.programs.set(unit, program);
      for (const sequence of program.sequences) this.add(sequence);
      for (const file of program.files) {
        if (file !== '??' && !file.endsWith('>') && !this.files.has(file)) this.files.set(file, program.directory);
      }
    }
    this.spans.sort(byStart);
  }

  at(address: number): LineSpan | undefined {
    return rangeAt(this.spans, address);
  }

  fileOf(unit: Unit, index: number | undefined): string | undefined {
    return index === undefined ? undefined : this.programs.get(unit)?.files[index];
  }

  /** The rows at which a statement of the file begins. */
  statementsIn(file: string): Row[] {
    return this.statements.get(file) ?? [];
  }

  rowsIn(unit: Unit, { start, end }: Range): Row[] {
    const sequences = this.programs.get(unit)?.sequences ?? [];
    return sequences.flatMap(({ rows }) => rows.filter(({ address }) => address >= start && address < end));
  }

  private add({ rows, end }: Sequence): void {
    let shown: Row | undefined;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      if (row.line > 0) {
        if (row.isStatement) append(this.statements, row.file, row);
        // Of several rows at one address, the last statement stands for it. Code with no line goes with the line before.
        if (row.isStatement || shown?.address !== row.address || !shown.isStatement) shown = row;
      }
      const next = i + 1 < rows.length ? rows[i + 1].address : end;
      if (!shown || next <= row.address) continue;
      const isStatement = shown.isStatement && shown.address === row.address;
      this.spans.push({ start: row.address, end: next, file: shown.file, line: shown.line, isStatement });
    }
  }
}

/** The linker moves the lines of a function that it discards to address 0, where user programs have real code too. */
function wasLinked({ rows, end }: Sequence, unit: Unit, symbols: Symbols): boolean {
  if (!unit.elf.hasCode(rows[0].address)) return false;
  if (rows[0].address !== 0) return true;
  const last = symbols.at(end - 1);
  return last ? last.size === 0 || last.address + last.size === end : symbols.all.length === 0;
}
