// The rows of a chain: a source line each, with what happened there.
import type { SourceLine } from '../debuginfo/debug-info.js';
import { currentFrame, toNumber } from '../debuginfo/index.js';
import type { Kernel } from '../probes/kernel/kernel.js';
import { ifPresent } from '../probes/missing.js';
import { grouped, shortHex } from '../support/text.js';
import type { Attribution } from './attribution.js';
import { isPointer, replacementOf } from './changes.js';
import type { Success } from './experiments.js';
import type { Recording } from './recording.js';
import { resultOf, type Step, truncatedValue } from './step.js';

export interface ChainRow extends SourceLine {
  note: string;
  /** When the line is about to do that. */
  time: number;
  /** Whether the violation shows itself at this line. */
  isSeen?: boolean;
}

export const MAX_CHAIN_ROWS = 8;
/** The notes for a function's header. */
export const LACKS = 'a statement is missing somewhere in this function';
export const MAY_LACK = 'this function may lack a statement';

/** The first row for each source line. */
export function distinctRows(rows: (ChainRow | undefined)[]): ChainRow[] {
  return rows
    .filter((row) => row !== undefined)
    .filter((row, index, all) => all.findIndex(({ file, line }) => file === row.file && line === row.line) === index);
}

export function numberText(value: number): string {
  return isPointer(value) ? shortHex(value) : grouped(value > 2 ** 32 - 1000 ? value | 0 : value);
}

export class Notes {
  /** `seek` takes the machine to a time in the recorded call. */
  constructor(
    private readonly kernel: Kernel,
    private readonly attribution: Attribution,
    private readonly seek: (time: number) => void,
  ) {}

  /** What a step does, such as "span is 256". */
  of(step: Step): string {
    const { effects, callee, origin } = step;
    if (effects.flow === 'branch') return 'this test decides the way';
    const result = resultOf(step);
    if (effects.flow === 'call' || callee !== undefined) {
      const name = this.kernel.info.functionAt(callee ?? step.next)?.name ?? 'a function';
      if (name === '__assert_fail') return 'this assertion is false';
      if (/^mem(cpy|move)$/.test(name)) return 'copies the bytes';
      return result === undefined || isPointer(result) ? `calls ${name}` : `${name} returns ${numberText(result)}`;
    }
    if (result === undefined) return effects.writesFlags ? 'compares it' : 'passes it on';
    const name = this.variableOf(step, result);
    const verb = effects.mnemonic === 'push' ? 'passes' : step.store ? 'stores' : step.load ? 'reads' : 'computes';
    const made = name ? `${name} is ${numberText(result)}` : `${verb} ${numberText(result)}`;
    const whole = truncatedValue(step);
    if (whole !== undefined)
      return `${made}, since ${grouped(whole)} does not fit into ${8 * (step.store?.bytes.length ?? 0)} bits`;
    if (origin === 'unset') return `${made}, from memory that was never set`;
    return origin === 'foreign' ? `${made}, which another process has put there` : made;
  }

  /** The same, with the experiment that makes the call right. */
  ofSuccess({ step, change }: Success): string {
    if (change.kind === 'branch') return 'with this test the other way, the call is right';
    if (change.kind === 'bound')
      return `compares with ${numberText(step.effects.immediate ?? 0)}; with ${numberText(change.value)} the call is right`;
    if (change.kind === 'skip') return `${this.of(step)}; without that, the call is right`;
    if (change.names) return `with ${change.names.other} in place of ${change.names.used}, the call is right`;
    const isResult = change.kind === 'result';
    const before = isResult ? (resultOf(step) ?? 0) : step.registers[change.register];
    const after = isResult ? (replacementOf(step, change) ?? 0) : change.compute(step.registers) >>> 0;
    const made = isResult ? this.of(step) : `uses ${numberText(before)}`;
    if (before === after) return `${made}; with other values here, the call is right`;
    if (!isPointer(before)) return `${made}; with ${numberText(after)} the call is right`;
    const distance = Math.abs(after - before);
    const other =
      distance < 512 ? `an address ${distance} bytes ${after < before ? 'lower' : 'higher'}` : 'another address';
    return `with ${other}, the call is right`;
  }

  /** The variable that the step has set, if the debug information knows one. */
  private variableOf(step: Step, result: number): string | undefined {
    // The value may reach its variable through a copy on the same line.
    for (let at: Step | undefined = step; at && resultOf(at) === result; at = at.users[0]) {
      if (this.attribution.keyOf(at) !== this.attribution.keyOf(step)) break;
      const name =
        this.attribution.assignmentOf(at)?.name ?? (at.store && this.variableAt(at.store.address, at.time + 1, result));
      if (name) return name;
    }
    return undefined;
  }

  private variableAt(address: number, time: number, result: number): string | undefined {
    const { info, guest } = this.kernel;
    this.seek(time);
    return info
      .framesAt(currentFrame(guest), guest)
      .flatMap((frame) => [...frame.locals(), ...frame.arguments()])
      .find(({ value }) => value.address === address && ifPresent(() => toNumber(value, guest) >>> 0) === result)?.name;
  }
}

/** Makes the rows for the steps of one recording. A step without a line has none. */
export class RowWriter {
  constructor(
    readonly recording: Recording,
    readonly attribution: Attribution,
    readonly notes: Notes,
  ) {}

  of(step: Step | undefined, note?: string): ChainRow | undefined {
    return step && this.at(this.attribution.lineOf(step), note ?? this.notes.of(step), step.time);
  }

  ofSuccess(success: Success): ChainRow | undefined {
    return this.of(success.step, this.notes.ofSuccess(success));
  }

  at(line: SourceLine | undefined, note: string, time: number): ChainRow | undefined {
    return line && { file: line.file, line: line.line, function: line.function, note, time };
  }
}
