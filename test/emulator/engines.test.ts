// Whatever the engine, the onlookers and the slicing, a guest passes through the same states at the same ticks.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { builtInGuest } from '../../src/toolchain/guest.js';
import { Shell, systemDisk } from '../support/guest.js';
import { type Plan, Subject } from './engines/experiment.js';
import { machineFor } from './support/build.js';
import { seeds } from './support/random.js';

const THRESHOLDS = [0, 3, undefined];

describe('random guests', () => {
  const reference = new Subject({ engine: 'interpreter' });
  const subjects = THRESHOLDS.map((translateAfter) => new Subject({ engine: 'jit', translateAfter }));
  const states = (log: string[]) => log.filter((line) => line.startsWith('state'));

  /** Gives the share of instructions that each subject ran in translated code. */
  function compare(plans: Plan[]): number[] {
    const before = subjects.map(({ machine }) => machine.translatedInstructions);
    let ticks = 0;
    for (const plan of plans) {
      const { seed } = plan;
      const watched = reference.run(plan, { onlookers: true });
      ticks += reference.machine.clock;
      subjects.forEach((subject, index) => {
        const onlookers = (seed + index) % 3 !== 0;
        const log = subject.run(plan, { onlookers, slicing: (seed + index) % 4 === 0 ? undefined : seed + index });
        const expected = onlookers ? watched : states(watched);
        const first = Math.max(
          0,
          expected.findIndex((line, place) => line !== log[place]),
        );
        expect([log[first], log.length], `seed ${seed}, threshold ${THRESHOLDS[index]}`).toEqual([
          expected[first],
          expected.length,
        ]);
      });
    }
    return subjects.map(({ machine }, index) => (machine.translatedInstructions - before[index]) / ticks);
  }

  test('programs with faults, interrupts and self-modifying code run alike on both engines', () => {
    const shares = compare(seeds(10).map((seed) => ({ seed, ticks: 25_000 })));
    for (const share of shares) expect(share).toBeGreaterThan(0.1);
  });

  test('random bytes in ring 0 neither crash nor hang the host, and run alike', () => {
    const [forced] = compare(seeds(12).map((seed) => ({ seed, ticks: 2000, isNoise: true })));
    expect(forced).toBeGreaterThan(0);
  });
});

test('a boot of the built-in kernel and work with files end in the same state on both engines', () => {
  const elf = readFileSync(builtInGuest().kernelPath);
  const disk = systemDisk().store;
  const lines = [
    'mkdir d; grow d/a 130 & echo hello > d/b; wait',
    'cat d/b d/b | wc',
    'ln d/a c; rm d/a; ls d',
    'peek c 65536 4; rm c',
  ];
  const [interpreted, translated] = (['interpreter', 'jit'] as const).map((engine) => {
    const machine = machineFor(elf, { engine, disk });
    const shell = new Shell(machine, disk);
    shell.runUntil('$ ');
    const steps = lines.map((line) => ({ output: shell.run(line), clock: machine.clock, state: machine.stateHash() }));
    return { steps, machine };
  });
  expect(translated.steps).toEqual(interpreted.steps);
  expect(translated.steps[1].output).toMatch(/^2 2 12\b/);
  expect(translated.machine.translatedInstructions).toBeGreaterThan(translated.machine.instructions * 0.5);
  expect(interpreted.machine.translatedInstructions).toBe(0);
});
