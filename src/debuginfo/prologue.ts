// Where a physical function's own code begins, once it has set up its frame.

import type { FlowGraphs } from './code/flow-graph.js';
import { AT } from './dwarf/constants.js';
import type { Unit } from './dwarf/die.js';
import type { Elf } from './elf.js';
import type { Copy } from './functions.js';
import type { Lines } from './lines.js';
import type { Range } from './ranges.js';

export function isOptimised(unit: Unit): boolean {
  if (unit.hasLocationLists) return true;
  const level = unit.root
    .string(AT.producer)
    ?.match(/ -O\w*/g)
    ?.at(-1);
  // clang does not record its flags, but describes calls only when it optimises.
  return level
    ? level !== ' -O0'
    : isClang(unit) && unit.root.children.some((die) => die.has(AT.call_all_calls) || die.has(AT.GNU_all_call_sites));
}

export function isClang(unit: Unit): boolean {
  return unit.root.string(AT.producer)?.includes('clang') ?? false;
}

/** An address that every call of the function passes exactly once, and at which its arguments can be read. */
export function bodyStart(copy: Copy, lines: Lines, graphs: FlowGraphs): number {
  const { unit } = copy.die;
  const optimised = isOptimised(unit);
  // Optimising gcc mixes the prologue with the body, and describes the arguments from the first instruction on.
  if (optimised && !isClang(unit)) return copy.entry;
  const rows = lines.rowsIn(unit, copy.ranges.slice(0, 1));
  // clang marks the place. With gcc it is the function's second row.
  const start = (rows.find((row) => row.endsPrologue) ?? rows.find((row) => row.address > copy.entry))?.address;
  if (start === undefined) return copy.entry;
  if (!optimised && !mayBeJumpedTo(start, copy.ranges[0], unit.elf)) return start;
  // Stop short of the head of a loop, and of any branch.
  let node = graphs.around(copy.entry)?.nodes.get(copy.entry);
  while (node && node.address < start && node.next.length === 1 && node.next[0].previous.length === 1) {
    if (node.next[0].address < node.address) break;
    node = node.next[0];
  }
  return node?.address ?? copy.entry;
}

/** Looks for anything that could be a jump to the address. Most functions have none, which saves loading the decoder. */
function mayBeJumpedTo(address: number, { end }: Range, elf: Elf): boolean {
  const code = elf.linkedBytes(address, end - address);
  const view = new DataView(code.buffer, code.byteOffset, code.length);
  return code.some((opcode, at) => {
    const isShort = opcode === 0xeb || opcode >> 4 === 0x7;
    const isNear = opcode === 0xe9 || (opcode >> 4 === 0x8 && code[at - 1] === 0x0f);
    if (isShort) return at + 2 <= code.length && view.getInt8(at + 1) === -(at + 2);
    return isNear && at + 5 <= code.length && view.getInt32(at + 1, true) === -(at + 5);
  });
}
