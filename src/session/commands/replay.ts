// `replay`: takes the machine to the moment of one of `inodescope check`'s findings, by the way that the check took.
import { InputError } from '../../errors.js';
import { announce } from '../halt-text.js';
import { type Handlers, UsageError } from './arguments.js';
import { selectFrame } from './stack.js';

export const REPLAY = {
  async replay(bench, argument) {
    if (!/^[1-9]\d{0,5}$/.test(argument)) throw new UsageError();
    const { driver, debugger: debug } = bench;
    if (debug.history.start > 0) throw new InputError('A replay starts at time 0, which history no longer reaches.');
    driver.state = 'searching';
    driver.progress = 0;
    driver.onSlice();
    const { scriptOf } = await import('../../check/index.js');
    const script = scriptOf(bench.target, Number(argument));
    if (!script) throw new InputError(`The check of this kernel has no finding ${argument} to replay.`);

    // Typing nothing at time 0 clears away all that was typed since.
    const nothing = { time: 0, input: { kind: 'serial', bytes: new Uint8Array() } } as const;
    for (const { time, input } of [nothing, ...script.inputs]) {
      const halt = time === bench.machine.clock ? undefined : await driver.run(debug.goto(time), 'timed');
      if (halt && halt.reason.kind !== 'arrived') return announce(bench, halt);
      debug.input(input);
    }
    debug.takeNotes();
    const stop = announce(bench, await driver.run(debug.goto(script.time), 'timed'));
    // The moment may lie deep inside a call that the blamed line made.
    const { place } = script;
    const level = debug.frames().findIndex(({ file, line }) => file === place?.file && line === place?.line);
    return place && level > 0 ? [...stop, ...selectFrame(bench, level)] : stop;
  },
} satisfies Handlers;
