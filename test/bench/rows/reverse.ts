// Going backwards, at places spread over a whole run and over one ten times as long. A command is timed between the
// arrivals of two lines that the batch echoes around it.
import { type Figure, medianOf, worstOf } from '../figures.js';
import { batch, type CommandRun, debugWorkload, typing } from '../inodescope.js';
import type { Bench, Row } from '../row.js';
import type { Workload } from '../workloads.js';

const PLACES_PER_RUN = 12;
/** The stops then span most of big, which writes data and a progress dot 240 times each. */
const WRITES_BETWEEN_STOPS = 39;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;
const STEP_GOAL = { atMost: 60 };
const MEMORY_GOAL = { atMost: 1024 };

function timed(label: string, command: string): string[] {
  return [`echo before ${label}`, command, `echo after ${label}`];
}

function timesOf({ lines }: CommandRun, label: string): number[] {
  const arrivals = (side: string) => lines.filter(({ text }) => text.endsWith(`${side} ${label}`));
  const before = arrivals('before');
  return arrivals('after').map(({ milliseconds }, index) => milliseconds - before[index].milliseconds);
}

/** Spread evenly, but in an order that jumps about, so that no step profits from the checkpoints of the one before. */
function places(bench: Bench, firstTick: number, lastTick: number): number[] {
  return Array.from({ length: PLACES_PER_RUN * bench.runs }, (_, index) =>
    Math.round(firstTick + (((index + 1) * GOLDEN_RATIO) % 1) * (lastTick - firstTick)),
  );
}

/** Runs the lines to their end, and then steps back from there and from each place. */
async function stepBackAcross(bench: Bench, workload: Workload, shellLines: string[], goal?: typeof STEP_GOAL) {
  const { firstTick, lastTick } = await debugWorkload(bench, workload, typing(...shellLines));
  const run = await batch(bench, workload, [
    ...typing(...shellLines),
    ...timed('step', 'reverse-step'),
    ...places(bench, firstTick, lastTick).flatMap((tick) => [
      ...timed('goto', `goto ${tick}`),
      ...timed('step', 'reverse-step'),
    ]),
  ]);
  const figures: Figure[] = [
    medianOf('reverse step', 'ms', timesOf(run, 'step')),
    worstOf('reverse step, worst', 'ms', timesOf(run, 'step'), goal),
    medianOf('goto a time in the past', 'ms', timesOf(run, 'goto')),
    { label: 'peak memory', unit: 'MiB', value: run.peakMiB, goal: MEMORY_GOAL },
  ];
  return { figures, ticks: lastTick - firstTick };
}

/** `goto` may leave checkpoints just behind it. A breakpoint met at full speed gives no such warning. */
async function stepBackFromBreakpoints(bench: Bench, workload: Workload): Promise<Figure[]> {
  const oneStop = [`ignore 1 ${WRITES_BETWEEN_STOPS}`, 'continue', ...timed('step', 'reverse-step')];
  const stops = Array.from({ length: PLACES_PER_RUN }, () => oneStop).flat();
  const run = await batch(bench, workload, ['break sys_write', `send ${workload.line}`, ...stops]);
  return [
    medianOf('reverse step from a breakpoint', 'ms', timesOf(run, 'step')),
    worstOf('reverse step from a breakpoint, worst', 'ms', timesOf(run, 'step'), STEP_GOAL),
  ];
}

export const reverse: Row = {
  name: 'reverse',
  summary: 'the time of a reverse step, anywhere in a run',
  async perWorkload(bench, workload) {
    const { figures } = await stepBackAcross(bench, workload, [workload.line], STEP_GOAL);
    return [...(await stepBackFromBreakpoints(bench, workload)), ...figures];
  },
};

export const longRun: Row = {
  name: 'long',
  summary: 'memory and reverse steps after big has run ten times',
  async perWorkload(bench, workload) {
    if (workload.line !== 'big') return [{ label: 'ten runs', missing: 'only big is known to be repeatable' }];
    const single = await debugWorkload(bench, workload, typing('big'));
    // Without the removal, a later big would overwrite its files and allocate nothing.
    const lines = Array.from({ length: 10 }, () => ['big', 'rm file1 file2 file3 file4']).flat();
    const { figures, ticks } = await stepBackAcross(bench, workload, lines);
    return [
      { label: 'length against one run', unit: '×', value: ticks / (single.lastTick - single.firstTick) },
      ...figures,
    ];
  },
};
