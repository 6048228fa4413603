// The exercise "Write it yourself": a kernel around the learner's bmap, tested as `check` does.
import type { Assignment, Attempt, AttemptOptions } from './assignment.js';
import { BMAP_SOURCE } from './learner-file.js';
import { EXERCISES } from './view.js';

const GOALS: Assignment['goals'] = [
  {
    id: 'one-block',
    title: 'One block',
    text:
      'Start with files of one block. There is no table: `ip->addrs[0]` is the data block itself, or 0 while the file ' +
      'is empty. Replace the `panic`, and save.',
    hints: ['`bmap` is called for reading too, so it must allocate only when the pointer is still 0.'],
  },
  {
    id: 'first-expansion',
    title: 'First expansion',
    text:
      'Logical block 1 does not fit at depth 0. Give the inode a table as its new root, without losing the old one. ' +
      'Then find `bn` in that table.',
    hints: [
      'The old root goes into slot 0 of the new table. Then `addrs[0]` and `depth` change.',
      'To change a table: `bread` it, store into `SLOTS(b)`, `log_write` it, `brelse` it.',
    ],
  },
  {
    id: 'second-expansion',
    title: 'Second expansion',
    text:
      'Logical block 128 does not fit in one table. Expand again, and walk through two tables. Allocate a lower table ' +
      'only when a block first needs it.',
    hints: [
      'Expanding is the same at every depth: it does not matter whether the old root is data or a table.',
      'At depth 2, `bn / 128` is the slot in the root, and `bn % 128` the slot in the table below.',
    ],
  },
  {
    id: 'any-depth',
    title: 'Any depth',
    text: 'Past 8 MiB the tree needs a third layer, and past 1 GiB a fourth. Make the same code serve every depth.',
    hints: [
      'Two loops are enough. One expands while `bn` does not fit, and one walks down a layer at a time.',
      'Written in base 128, `bn` has one digit for each layer. A digit is never above 127.',
    ],
  },
  {
    id: 'power-cuts',
    title: 'Power cuts',
    text: 'The power fails at each disk write of an expansion. After each reboot the file must be whole, old or new.',
    hints: ['Only what goes through `log_write` reaches the disk all at once or not at all.'],
  },
];

/** A build without a finding opens here. */
const FIRST_CALL = ['send grow file 200', 'tbreak bmap', 'continue'];

async function attempt(text: string, target: string, options?: AttemptOptions): Promise<Attempt> {
  const report = await (await import('./build-and-check.js')).buildAndCheck(text, target, options);
  return {
    ...report,
    debugOptions(findingIndex) {
      const replay = report.findings[findingIndex]?.replay;
      return replay ? { target, openAt: 'entry', commands: [replay] } : { target, commands: FIRST_CALL };
    },
  };
}

export const BMAP: Assignment = {
  entry: EXERCISES[0],
  solution: BMAP_SOURCE,
  introduction:
    'Now you write `bmap`, in your own editor. Each time you save, a kernel is built around your file, booted and ' +
    'checked, stage by stage. One key takes you from a fault to the debugger, at the moment it happened.',
  goals: GOALS,
  other: { title: 'The rest of the kernel', text: 'The kernel must still work with your trees.', hints: [] },
  finished: {
    title: 'Done',
    text:
      'Your `bmap` is right through three layers, and survives a power cut. This disk is too small for a fourth, so ' +
      'make sure that your code has no limit on the depth. `iappend` in mkfs is the same two loops, and the next exercise. When you have ' +
      'written both in your own xv6, `inodescope check FOLDER --mkfs mkfs.c` puts it through these checks.',
    hints: [],
  },
  attempt,
};
