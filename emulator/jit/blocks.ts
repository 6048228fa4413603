// Cuts a region's steps into basic blocks.
import { type Exit, MAX_BLOCK_LENGTH, type Region, type Step } from './region.js';

export interface Block {
  readonly kind: 'block';
  readonly steps: readonly Step[];
  /** As for its last step. */
  readonly next: (Block | Exit)[];
  /** Whether it can be reached in more than one way. If not, it inherits what is known at its predecessor's end. */
  readonly isJoin: boolean;
  readonly predecessors: Block[];
  /** Its place in reverse postorder, and its number in the function's dispatch. */
  label: number;
  isEntry: boolean;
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
    while (run.length < MAX_BLOCK_LENGTH && last.next.length === 1) {
      const [next] = last.next;
      if (next.kind !== 'step' || isJoin(next)) break;
      run.push(next);
      last = next;
    }
    const { isEntry } = head;
    const block: Block = {
      kind: 'block',
      steps: run,
      next: [],
      isJoin: isJoin(head),
      predecessors: [],
      label: 0,
      isEntry,
    };
    blocks.set(head, block);
    block.next.push(...last.next.map((next) => (next.kind === 'step' ? blockAt(next) : next)));
    for (const next of successorsOf(block)) next.predecessors.push(block);
    postorder.push(block);
    return block;
  }

  for (const step of steps) if (step.isEntry) blockAt(step);
  const ordered = postorder.reverse();
  ordered.forEach((block, label) => {
    block.label = label;
  });
  // A loop's head is an entry too, so that a long loop resumes at once after an interrupt.
  for (const block of ordered) {
    block.isEntry ||= !block.steps[0].isInlined && block.predecessors.some((other) => other.label >= block.label);
  }
  return ordered;
}

function isJoin(step: Step): boolean {
  return step.isEntry || step.predecessors > 1;
}
