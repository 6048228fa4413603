// Debug information: from addresses to source and back, frames, variables, C expressions and disassembly.
// It knows nothing of the emulator, and sees a running machine only through `Guest`. All addresses are virtual.
export { disassemble, disassembleAround, type Instruction } from './code/disassemble.js';
export { type ChainLink, DebugInfo, type PhysicalFunction } from './debug-info.js';
export { evaluate, isTrue, typeOfExpression } from './expression/evaluate.js';
export { type Context, checkNames, type Write } from './expression/names.js';
export { type Expression, parseExpression } from './expression/parser.js';
export { parseType } from './expression/type-parser.js';
export { argumentReader } from './frames/argument-reader.js';
export { type Frame, mergeRests, type Variable } from './frames/frame.js';
export { currentFrame, type Guest, type MachineFrame, machineFrame, REGISTERS } from './guest.js';
export type { LineSpan } from './lines.js';
export { didYouMean, nearest } from './nearest.js';
export { matchingFiles, type Site } from './sites.js';
export type { Source } from './sources.js';
export type { ElfSymbol } from './symbols.js';
export { type Format, type FormatOptions, formatValue } from './values/format.js';
export { describeType, typeName } from './values/type-names.js';
export { type Field, field, strip, type Type } from './values/types.js';
export { intValue, scalarValue, snapshot, toNumber, type Value, valueAt } from './values/value.js';
