// Cuts a region's steps into basic blocks.
import type { Exit, Region, Step } from './region.js';

/** The most instructions that one check of the budget covers. When it fails, the interpreter does up to this many. */
export const MAX_RUN = 16;
/** The check at the head of a loop covers more, so that it is mostly the only one. */
export const MAX_ITERATION = 32;

export interface Block {
  readonly kind: 'block';
  readonly steps: readonly Step[];
  /** As for its last step. */
  next: (Block | Exit)[];
  predecessors: Block[];
  isEntry: boolean;
  /** Its index in reverse postorder, and its number in the function's dispatch. */
  label: number;
  /** The most instructions that can run from its start before the region is left or a back edge is taken. */
  longestRun: number;
}

export function successorsOf(block: Block): Block[] {
  return block.next.filter((next) => next.kind === 'block');
}

/** In reverse postorder, in which only a loop's back edges go backwards. */
export function formBlocks({ steps }: Region): Block[] {
  const blocks = new Map<Step, Block>();
  const postorder: Block[] = [];

  function blockAt(head: Step): Block {
    const known = blocks.get(head);
    if (known) return known;
    const run = [head];
    let last = head;
    while (last.next.length === 1) {
      const [next] = last.next;
      if (next.kind !== 'step' || next.isEntry || next.predecessors > 1) break;
      run.push(next);
      last = next;
    }
    const { isEntry } = head;
    const block: Block = { kind: 'block', steps: run, next: [], predecessors: [], isEntry, label: 0, longestRun: 0 };
    blocks.set(head, block);
    block.next.push(...last.next.map((next) => (next.kind === 'step' ? blockAt(next) : next)));
    const successors = successorsOf(block);
    for (const next of successors) next.predecessors.push(block);
    // A back edge leads to a block that is not finished, and so adds nothing.
    block.longestRun = run.length + Math.max(0, ...successors.map((next) => next.longestRun));
    postorder.push(block);
    return block;
  }

  for (const step of steps) if (step.isEntry) blockAt(step);
  const ordered = postorder.reverse();
  ordered.forEach((block, label) => {
    block.label = label;
  });
  return ordered;
}

const ONLY_READS = ['cmp', 'test', 'push', 'call', 'jmp', 'bt', 'nop'];
const STRING_MOVES = ['movs', 'stos', 'lods'];

/** One bit for each register that these steps seem to change. A wrong guess costs only a load or a store. */
export function writtenRegisters(steps: readonly Step[]): number {
  let bits = 0;
  for (const { instruction } of steps) {
    const { mnemonic, first, second } = instruction;
    if (first.kind === 'register' && !ONLY_READS.includes(mnemonic))
      bits |= 1 << (first.size === 1 ? first.value & 3 : first.value);
    if (STRING_MOVES.includes(mnemonic))
      for (const { kind, base } of [first, second]) if (kind === 'memory') bits |= 1 << base;
  }
  return bits;
}
