// Turns a failure into a finding: has it explained, and words it for the report.
import { type Explanation, explain } from '../explain/explain.js';
import { runUntil } from '../explain/recording.js';
import type { Rerunnable } from '../explain/trials.js';
import { count } from '../support/text.js';
import type { Computer, Failure } from './guest/computer.js';
import type { Draft } from './scoreboard.js';

/** Decides where a failure is explained. `here` does it on the machine that has failed. */
export type Delegate = (failure: Failure, here: (known?: Explanation) => Explanation) => Explanation;

export interface Means {
  /** The further work for a patched kernel. */
  regress?: () => number;
  delegate?: Delegate;
}

/** The machine is left anywhere. */
export function findingFor(computer: Computer, failure: Failure, { regress, delegate }: Means = {}): Draft {
  const { violation, run } = failure;
  const { machine, monitors, advance } = computer;
  const seek = (time: number): void => {
    computer.rewind(run.start);
    runUntil(machine, time);
  };
  const subject: Rerunnable = {
    monitors,
    seek,
    isRight: run.isRight,
    restore: () => computer.rewind(run.start),
    regress:
      regress &&
      ((patched) => {
        computer.advance = patched;
        try {
          return regress();
        } finally {
          computer.advance = advance;
        }
      }),
  };
  const here = (known?: Explanation): Explanation => explain(subject, violation, known);
  const { cause, chain, wording } = delegate ? delegate(failure, here) : here();
  const { kind, title, message, evidence = [] } = violation;
  return {
    ...{ kind, title, message, ...wording },
    severity: violation.certainty === 'warning' ? 'warning' : 'error',
    evidence: [...(run.description ? [run.description] : []), ...evidence],
    place: cause,
    chain,
    moment: { time: run.start.epoch + (chain[0]?.time ?? violation.time), trail: run.start.trail },
  };
}

/** If `addrs` has one length in memory and another on the disk, which the debug information shows by itself. */
export function unequalAddrs({ monitors }: Computer): Draft | undefined {
  const { watched, kernel } = monitors;
  if (!watched) return undefined;
  const [memory, disk] = [watched.fs.inodes.layout, watched.fs.dinode].map((layout) => ({
    name: layout.name,
    length: layout.field('addrs').type.size >>> 2,
    place: kernel.info.declarationOfMember(layout.name, 'addrs'),
  }));
  if (memory.length === disk.length) return undefined;
  const rows = [memory, disk].sort((a, b) => a.length - b.length);
  return {
    kind: 'addrs-length',
    title: 'addrs has one length in memory and another on the disk',
    message:
      'An inode is copied between the two structures whenever it is loaded or saved. ' +
      'A pointer that only one of them has is lost on the way, or lands in the inode next to it.',
    evidence: [memory, disk].map(({ name, length }) => `${name}: addrs[${length}]`),
    place: rows[0].place,
    chain: rows.flatMap(({ name, length, place }) =>
      place ? [{ ...place, note: `${name} has ${count(length, 'pointer')}` }] : [],
    ),
  };
}
