// Wraps function bodies into WebAssembly modules. All modules import the same things, under the name `m`.
import { ARENA_WASM_PAGES } from '../memory/arena.js';
import { type Code, END, flatten, I32, I64, unsignedLeb, type Value, value } from './wasm.js';

/** How many regions can exist at once. */
export const TABLE_SIZE = 8192;

export interface Imports {
  readonly memory: WebAssembly.Memory;
  readonly table?: WebAssembly.Table;
  /** Gives the status flags that the lazy state in memory stands for. */
  readonly statusFlags?: unknown;
}

/** A function from one i32, which is local 0, to another. The wide locals follow the others. */
export interface WasmFunction {
  readonly locals: number;
  readonly wideLocals: number;
  readonly body: Code;
}

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { type: 1, import: 2, function: 3, export: 7, code: 10 };
const KIND = { function: 0, table: 1, memory: 2 };
const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;
const ONLY_TYPE = 0;

export const callStatusFlags: readonly Code[] = [value(0), 0x10, 0];
export const callFromTable = (index: Value, argument: Value): readonly Code[] => [
  value(argument),
  value(index),
  0x11,
  ONLY_TYPE,
  0,
];

const vector = (items: readonly Code[]): Code => [unsignedLeb(items.length), items];
const name = (text: string): Code => vector([...Buffer.from(text)]);
const exactly = (size: number): Code => [1, unsignedLeb(size), unsignedLeb(size)];
const section = (id: number, items: readonly Code[]): Code => [id, vector(flatten(vector(items)))];

export function instantiate({ locals, wideLocals, body }: WasmFunction, imports: Imports): unknown {
  const imported: Code[] = [[name('m'), name('memory'), KIND.memory, exactly(ARENA_WASM_PAGES)]];
  // Only the dispatcher imports the table, because each change to it must be copied into every importer.
  if (imports.table) imported.push([name('m'), name('table'), KIND.table, FUNCTION_REFERENCE, exactly(TABLE_SIZE)]);
  if (imports.statusFlags) imported.push([name('m'), name('statusFlags'), KIND.function, ONLY_TYPE]);

  const code = flatten([
    vector([
      [locals, I32],
      [wideLocals, I64],
    ]),
    body,
    END,
  ]);
  const codeHeader = flatten([1, unsignedLeb(code.length)]);
  const front = flatten([
    HEADER,
    section(SECTION.type, [[FUNCTION_TYPE, vector([I32]), vector([I32])]]),
    section(SECTION.import, imported),
    section(SECTION.function, [ONLY_TYPE]),
    section(SECTION.export, [[name('run'), KIND.function, imports.statusFlags ? 1 : 0]]),
    [SECTION.code, unsignedLeb(codeHeader.length + code.length), codeHeader],
  ]);
  const bytes = new Uint8Array(front.length + code.length);
  bytes.set(front);
  bytes.set(code, front.length);
  return new WebAssembly.Instance(new WebAssembly.Module(bytes), { m: { ...imports } }).exports.run;
}
