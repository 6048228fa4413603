// Commands that run the machine, forwards or backwards, and that act on it from outside.
import type { Operation } from '../../debugger/index.js';
import { announce } from '../halt-text.js';
import type { Line } from '../output.js';
import { frameText } from '../value-text.js';
import type { Workbench } from '../workbench.js';
import { countOf, type Handler, type Handlers, required } from './arguments.js';

type Direction = 'forward' | 'backward';

export async function move(bench: Workbench, operation: Operation): Promise<Line[]> {
  return announce(bench, await bench.driver.run(operation));
}

/** Steps COUNT times, unless something else stops the machine first. */
function stepping(kind: 'step' | 'next' | 'stepi' | 'nexti', direction: Direction): Handler {
  return async (bench, argument) => {
    let newFrame = false;
    for (let left = countOf(bench, argument); ; left--) {
      const halt = await bench.driver.run(bench.debugger[kind](direction));
      if (halt.reason.kind !== 'step') return announce(bench, halt);
      newFrame ||= halt.reason.newFrame;
      if (left === 1) return announce(bench, { ...halt, reason: { kind: 'step', newFrame } });
    }
  };
}

function finishing(direction: Direction): Handler {
  return async (bench) => {
    const lead = direction === 'forward' ? 'Run till exit from' : 'Run back to call of';
    const heading = `${lead} #${bench.debugger.selected}  ${frameText(bench.debugger.frame())}`;
    return [{ place: heading }, ...(await move(bench, bench.debugger.finish(direction)))];
  };
}

export const RUNNING = {
  continue: (bench) => move(bench, bench.debugger.continue()),
  step: stepping('step', 'forward'),
  next: stepping('next', 'forward'),
  stepi: stepping('stepi', 'forward'),
  nexti: stepping('nexti', 'forward'),
  finish: finishing('forward'),
  advance: (bench, location) => move(bench, bench.debugger.advance(required(location))),
  expansion: (bench) => move(bench, bench.debugger.nextExpansion()),

  'reverse-continue': (bench) => move(bench, bench.debugger.continue('backward')),
  'reverse-step': stepping('step', 'backward'),
  'reverse-next': stepping('next', 'backward'),
  'reverse-stepi': stepping('stepi', 'backward'),
  'reverse-nexti': stepping('nexti', 'backward'),
  'reverse-finish': finishing('backward'),
  'reverse-expansion': (bench) => move(bench, bench.debugger.nextExpansion('backward')),

  interrupt(bench) {
    bench.driver.interrupt();
    return [];
  },

  send({ driver }, line) {
    driver.sendLine(line);
    return driver.attended && !driver.running
      ? ['Sent. The machine is stopped: continue, and the guest will read it.']
      : [];
  },

  crash(bench) {
    bench.debugger.crash();
    bench.settle({ reason: { kind: 'arrived' }, notes: [] });
    return [
      'The power is cut. Memory is lost, and the disk keeps what had reached it.',
      "The machine is at the kernel's first instruction again.",
    ];
  },
} satisfies Handlers;
