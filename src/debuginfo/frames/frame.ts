// Frames as the source sees them: one for each call, whether it was inlined or not.
import type { DebugInfo } from '../debug-info.js';
import { AT, OP } from '../dwarf/constants.js';
import type { Die, Unit } from '../dwarf/die.js';
import { EBP, ESP, type Guest, lookupAddress, type MachineFrame } from '../guest.js';
import { isPiece } from '../symbols.js';
import type { Type } from '../values/types.js';
import type { Value } from '../values/value.js';
import { Activation } from './activation.js';
import type { Position } from './position.js';
import type { Declared } from './scope.js';

export interface Variable {
  name: string;
  value: Value;
  /** For a local with one place on the stack, the line that declares it. Before that line it holds leftovers. */
  line?: number;
}

export interface Frame {
  info: DebugInfo;
  machine: MachineFrame;
  pc: number;
  cfa: number | undefined;
  /** `??` if unknown. */
  function: string;
  file?: string;
  line?: number;
  inlined: boolean;
  /** An index into `inlineChainAt`. */
  inlineDepth: number;
  /** In the rest of a function that gcc split: the same call as the head that led here. */
  isRest: boolean;
  /** In a backtrace, the frame of that head. It is not listed on its own, and the call is over when it is. */
  head?: Frame;
  returnType: Type | undefined;
  /** The source file that was compiled, whose static names are the ones in view. */
  unit?: Unit;
  arguments(): Variable[];
  locals(): Variable[];
  /** `n@entry` is the value that the parameter `n` was passed. */
  variable(name: string): Value | undefined;
}

export function logicalFrames(info: DebugInfo, machine: MachineFrame, guest: Guest, positions: Position[]): Frame[] {
  const cfa = info.frameAddress(machine, guest);
  if (positions.length === 0) return [bareFrame(info, machine, cfa)];
  return positions.map((position) => describedFrame(info, machine, guest, cfa, position)).reverse();
}

export function backtrace(info: DebugInfo, innermost: MachineFrame, guest: Guest, limit: number): Frame[] {
  const frames: Frame[] = [];
  let machine: MachineFrame | undefined = innermost;
  // Each of the frames wanted may take a head and a rest.
  while (machine && frames.length <= 2 * limit) {
    frames.push(...info.framesAt(machine, guest));
    machine = info.unwind(machine, guest);
    if (machine && !info.hasCode(lookupAddress(machine))) break;
  }
  return mergeRests(frames).slice(0, limit);
}

/** Folds each head into the frame of its rest. The frames are innermost first. */
function mergeRests(frames: Frame[]): Frame[] {
  const merged: Frame[] = [];
  for (const frame of frames) {
    const last = merged.at(-1);
    if (last && (last.head ?? last).isRest && last.function === frame.function) {
      // It is the head that was passed the arguments.
      const variable = (name: string) => (name.endsWith('@entry') ? frame : last).variable(name);
      merged[merged.length - 1] = { ...last, head: frame, variable };
    } else merged.push(frame);
  }
  return merged;
}

function describedFrame(
  info: DebugInfo,
  machine: MachineFrame,
  guest: Guest,
  cfa: number | undefined,
  position: Position,
): Frame {
  const { copy, file, line, returnType } = position;
  const activation = new Activation(info, position, machine, guest, cfa);
  const read = ({ name, die }: Declared): Variable => ({ name, value: activation.read(die) });
  return {
    info,
    machine,
    pc: machine.pc,
    cfa,
    function: copy.name,
    file,
    line,
    inlined: copy.depth > 0,
    inlineDepth: copy.depth,
    isRest: copy.isRest,
    returnType,
    unit: copy.die.unit,
    arguments: () => position.scope.parameters.map(read),
    locals: () => position.scope.locals.map((local) => ({ ...read(local), line: declarationLine(local.die) })),
    variable(name) {
      const { locals, parameters } = position.scope;
      const passed = name.endsWith('@entry') && parameters.find((other) => `${other.name}@entry` === name);
      if (passed) return activation.readAtEntry(passed.die);
      const found = locals.find((local) => local.name === name) ?? parameters.find((other) => other.name === name);
      return found && activation.read(found.die);
    },
  };
}

function declarationLine(local: Die): number | undefined {
  const op = local.block(AT.location)?.[0];
  const onStack = op === OP.fbreg || op === OP.breg0 + EBP || op === OP.breg0 + ESP;
  return onStack ? local.holder(AT.decl_line).number(AT.decl_line) : undefined;
}

/** For assembly, and for code that has no debug information. */
function bareFrame(info: DebugInfo, machine: MachineFrame, cfa: number | undefined): Frame {
  const address = lookupAddress(machine);
  const span = info.lineAt(address);
  return {
    info,
    machine,
    pc: machine.pc,
    cfa,
    function: info.functionAt(address)?.name ?? '??',
    file: span?.file,
    line: span?.line,
    inlined: false,
    inlineDepth: 0,
    isRest: isPiece(info.symbols.at(address)?.name.replace('.cold', '') ?? ''),
    returnType: undefined,
    arguments: () => [],
    locals: () => [],
    variable: () => undefined,
  };
}
