// The exercise "Write iappend": our C mkfs around the learner's function, tested as `check --mkfs` does.
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Stage } from '../check/report.js';
import { packagePath } from '../support/paths.js';
import { CompileError } from '../toolchain/tools.js';
import type { Assignment, Attempt, AttemptOptions } from './assignment.js';
import { EXERCISES } from './view.js';

/** One for each depth. */
const GOALS: Assignment['goals'] = [
  {
    id: 'one-block',
    title: 'One block',
    text:
      'Start with files of one block. Read the inode, give it a block if it has none, copy the bytes to the end of ' +
      'what is there, and write both back. Replace the `assert`, and save.',
    hints: [
      'The root directory gets 16 bytes at a time, so read the block before you add to it.',
      'Nothing reaches the image by itself: the block needs `write_block`, and the new size `write_inode`.',
    ],
  },
  {
    id: 'first-expansion',
    title: 'First expansion',
    text:
      'Logical block 1 does not fit at depth 0. Give the inode a table as its new root, and find each block in that. ' +
      'One call may bring bytes for several blocks.',
    hints: [
      'Go round a loop, and take as many bytes each time as fit in the block that `size` has reached. Then move on by as many in the bytes that you were given.',
      'A table in a variable starts as rubbish. Clear it, put the old root in slot 0, and `write_block` it.',
    ],
  },
  {
    id: 'second-expansion',
    title: 'Second expansion',
    text: 'Logical block 128 does not fit in one table. Expand again, and walk through two tables.',
    hints: ['Whenever you fill a slot, write that table back before you read the next into the same variable.'],
  },
  {
    id: 'any-depth',
    title: 'Any depth',
    text: "Past 8 MiB the tree needs a third layer. xv6's mkfs never gets that far, so here `iappend` is called directly.",
    hints: ['The same two loops as in `bmap`: one expands while the block does not fit, and one walks down.'],
  },
];

const SOURCE = 'mkfs.c';
/** mkfs.c gives iappend this much at a time, after the entries ".", ".." and the file's name. */
const [CHUNK_BYTES, CALLS_BEFORE] = [4096, 3];
const SAMPLE_BYTES = 130 * 512;
const DIRECT_CALL = 'The check made that call itself. In the debugger, mkfs takes `sample`, inode 2, to the same size.';

async function attempt(text: string, tree: string, { signal }: AttemptOptions = {}): Promise<Attempt> {
  const [{ CheckThread }, { inputFiles }, { LAYOUTS }] = await Promise.all([
    import('../check/thread/client.js'),
    import('../check/mkfs/workloads.js'),
    import('../../mkfs/index.js'),
  ]);
  const folder = join(tree, 'mkfs');
  cpSync(packagePath('kernel'), tree, { recursive: true });
  writeFileSync(join(folder, 'iappend.c'), text);
  const outcome = await new CheckThread().runOnce((checker) => checker.mkfs({ source: SOURCE, folder }), {}, signal);
  if ('untested' in outcome) throw new CompileError(outcome.report ?? outcome.untested);

  const { finding, failsAt, mainsCall, notChecked } = outcome;
  const isWhole = finding?.severity === 'warning' || (!finding && !notChecked);
  const passed = isWhole ? GOALS.length : LAYOUTS.expandable.depthForSize(failsAt ?? 0);
  const stages = GOALS.slice(0, passed + 1).map(({ id, title }, depth): Stage => {
    if (depth < passed)
      return { id, title, status: 'passed', detail: depth === GOALS.length - 1 ? outcome.detail : '' };
    return { id, title, status: finding ? 'failed' : 'not-checked', detail: notChecked ?? '' };
  });
  // The checker's last piece of evidence is a command line, which `d` stands for here.
  const evidence = [...(finding?.evidence.slice(0, 1) ?? []), ...(failsAt && !mainsCall ? [DIRECT_CALL] : [])];
  return {
    verdict: isWhole ? 'passed' : finding ? 'failed' : 'incomplete',
    stages,
    findings: finding ? [{ severity: 'error', chain: [], ...finding, stage: 'mkfs', evidence }] : [],
    debugOptions() {
      const size = failsAt ?? SAMPLE_BYTES;
      const inputs = mainsCall ? inputFiles(mainsCall.sizes) : [{ name: 'sample', bytes: 'x'.repeat(size) }];
      for (const { name, bytes } of inputs) writeFileSync(join(folder, name), bytes);
      const skipped = mainsCall?.index ?? CALLS_BEFORE + Math.ceil((failsAt ?? 1) / CHUNK_BYTES) - 1;
      const commands = ['break iappend', `ignore 1 ${skipped}`, 'continue', 'delete 1'];
      // A header is never run. A line that this call does not run leaves the debugger at the call's end.
      const line = finding?.chain?.find(({ source = '' }) => !/\biappend\(/.test(source));
      if (line) commands.push(`advance ${line.file}:${line.line}`);
      return { program: { source: SOURCE, args: ['fs.img', ...inputs.map(({ name }) => name)], folder }, commands };
    },
  };
}

export const IAPPEND: Assignment = {
  entry: EXERCISES[1],
  solution: 'kernel/mkfs/iappend.c',
  introduction:
    'Now you write `iappend`, in your own editor. Each time you save, a mkfs is built around your file and run, and ' +
    'the kernel reads its disk. One key takes you from a fault to the debugger, at the call that went wrong.',
  goals: GOALS,
  other: GOALS[GOALS.length - 1],
  finished: {
    title: 'Done',
    text:
      'Your `iappend` builds the trees of `bmap`, through three layers. That is both halves of the assignment. When ' +
      'you have written them in your own xv6, `inodescope check FOLDER --mkfs mkfs.c` puts it through these checks.',
    hints: [],
  },
  attempt,
};
