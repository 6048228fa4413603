// Follows a recording in the source's terms: which statement runs, and which variable it gives which value.
import { type Binding, type FunctionNotes, notesOf } from '../debuginfo/bindings.js';
import type { SourceLine } from '../debuginfo/debug-info.js';
import { declarations } from '../debuginfo/declarations.js';
import { AT } from '../debuginfo/dwarf/constants.js';
import type { Die, Unit } from '../debuginfo/dwarf/die.js';
import type { LineRow } from '../debuginfo/dwarf/line-program.js';
import { type DwarfContext, evaluateLocation } from '../debuginfo/dwarf/location.js';
import { isClang } from '../debuginfo/dwarf/producer.js';
import { EBP, type Guest } from '../debuginfo/guest.js';
import { append, cached } from '../debuginfo/maps.js';
import type { Kernel } from '../probes/kernel/kernel.js';
import type { Activation, Step } from './step.js';

/** A statement that has begun. */
export interface Statement extends SourceLine {
  /** The step before which it began. */
  step: Step;
}

/** A statement has given a variable a new value. */
export interface Assignment {
  name: string;
  /** The function that has the variable, and whether its caller has given it this value. */
  owner: string;
  isPassed: boolean;
  value: number;
  /** Undefined for a parameter of a function that was really called: the line is then the call's. */
  line: SourceLine | undefined;
  /** The step before which it took effect, and the one that put the value where the variable is. */
  step: Step;
  source?: Step;
  /** How many statements had begun by then. */
  statements: number;
  register?: number;
}

/** Where a recording has the last writer of a register, or of a byte of memory. */
export interface Writers {
  ofRegister(register: number): Step | undefined;
  ofMemory(address: number): Step | undefined;
}

/** What a variable's location may refer to, just before a step. */
export function frameOf({ registers, activation }: Step, unit: Unit, guest: Guest): DwarfContext {
  const cfa = activation.stackPointer + 4;
  return { guest, registers, unit, cfa, frameBase: () => (isClang(unit) ? registers[EBP] : cfa) };
}

export class StatementTrace {
  readonly statements: Statement[] = [];
  readonly assignments: Assignment[] = [];
  /** The assignments whose value each step has made, the earliest first. */
  readonly madeBy = new Map<Step, Assignment[]>();
  private readonly notes = new Map<number, FunctionNotes>();
  private readonly values = new Map<Activation, Map<Die, Assignment>>();
  private readonly headers: SourceLine[];

  constructor(private readonly kernel: Kernel) {
    this.headers = declarations(kernel.info)
      .map(({ name, file, line }) => ({ function: name, file, line }))
      .sort((a, b) => a.line - b.line);
  }

  notesAt(address: number): FunctionNotes | undefined {
    const { info } = this.kernel;
    const physical = info.functions.physicalAt(address);
    return physical && cached(this.notes, physical.id, () => notesOf(info, physical));
  }

  /** The header of the function in whose text a line lies. */
  headerOf({ file, line }: SourceLine): SourceLine | undefined {
    return this.headers.findLast((header) => header.file === file && header.line <= line);
  }

  sourceLine({ file, line }: SourceLine): SourceLine {
    return { file, line, function: this.headerOf({ file, line })?.function };
  }

  /** The latest statement of an activation up to a time; of one function inlined there, if that is given. */
  latest(activation: Activation, time: number, name?: string): Statement | undefined {
    return this.statements.findLast(
      ({ step, function: own }) =>
        step.activation === activation && step.time <= time && (name === undefined || own === name),
    );
  }

  /** With the machine just before the step. */
  note(step: Step, writers: Writers): void {
    const { address } = step.effects;
    const notes = this.notesAt(address);
    const [rows, bindings] = [notes?.rows.get(address) ?? [], notes?.bindings.get(address) ?? []];
    // A view is the state just before the row of that number.
    for (let view = 0; view <= rows.length; view++) {
      for (const binding of bindings)
        if (Math.min(binding.view, rows.length) === view) this.bind(step, binding, writers);
      if (rows[view]?.isStatement) this.begin(step, rows[view]);
    }
  }

  private begin(step: Step, row: LineRow): void {
    // gcc also marks the entry of a function, at its header or its opening brace.
    if (row.line > 0 && this.headerOf(row)?.line !== row.line) this.statements.push({ ...this.sourceLine(row), step });
  }

  private bind(step: Step, binding: Binding, writers: Writers): void {
    const { guest } = this.kernel;
    const { variable, expression } = binding;
    const { registers, activation } = step;
    const [piece] = evaluateLocation(expression, frameOf(step, variable.unit, guest));
    let [value, source]: [number | undefined, Step | undefined] = [
      piece?.kind === 'value' ? piece.value >>> 0 : undefined,
      undefined,
    ];
    if (piece?.kind === 'register') [value, source] = [registers[piece.register], writers.ofRegister(piece.register)];
    if (piece?.kind === 'memory') [value, source] = [guest.read32(piece.address), writers.ofMemory(piece.address)];
    if (value === undefined) return;

    const current = cached(this.values, activation, () => new Map<Die, Assignment>());
    let assignment = current.get(variable);
    if (assignment?.value !== value) {
      assignment = {
        name: variable.name ?? '',
        owner: binding.copy.name,
        value,
        step,
        statements: this.statements.length,
        ...this.lineOf(step, binding),
      };
      current.set(variable, assignment);
      this.assignments.push(assignment);
    }
    // A value that is known as an expression at first is computed later. After that it only moves.
    if (!source || assignment.source) return;
    Object.assign(assignment, { source, register: piece.kind === 'register' ? piece.register : undefined });
    append(this.madeBy, source, assignment);
  }

  private lineOf(
    { activation, time }: Step,
    { copy, isParameter, variable }: Binding,
  ): Pick<Assignment, 'line' | 'isPassed'> {
    const own = this.latest(activation, time, copy.name);
    const caller = copy.parent && this.latest(activation, time, copy.parent.name);
    const isPassed =
      isParameter && (!own || (caller && this.statements.indexOf(caller) > this.statements.indexOf(own)));
    // clang marks no statement that needs no instruction, such as a declaration that starts a variable at 0.
    const declared = variable.holder(AT.decl_line).number(AT.decl_line) ?? 0;
    if (!isPassed) return { line: own && { ...own, line: Math.max(own.line, declared) }, isPassed: false };
    const file = this.kernel.info.lines.fileOf(copy.die.unit, copy.die.number(AT.call_file));
    const line = copy.parent && file ? this.sourceLine({ file, line: copy.die.number(AT.call_line) ?? 0 }) : undefined;
    return { line, isPassed };
  }
}
