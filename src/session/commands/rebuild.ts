// `rebuild`: the tree as it is now, on a new machine, with the user's breakpoints.

import { InputError } from '../../support/errors.js';
import { prepareTree } from '../../target/index.js';
import { carryBreakpoints } from '../carry-breakpoints.js';
import { runToOpening } from '../scripted-runs.js';
import type { SessionState } from '../state.js';
import { reportStop } from '../stop-text.js';
import { openTarget } from '../target.js';
import type { Handlers } from './arguments.js';

/** If anything goes wrong here, the old machine is still there. */
async function reopen(state: SessionState): Promise<void> {
  const { program } = state.options;
  const origin = state.firstTree?.origin;
  if (program && !state.servesGdb) return state.replaceTarget(openTarget({ program }), () => {});
  if (!origin && state.target.boot.drive) throw new InputError('To rebuild, quit and run make again.');
  if (!origin && !program)
    throw new InputError('Only a TARGET of your own can be rebuilt, and this is a built-in kernel.');
  if (!origin || state.servesGdb)
    throw new InputError('gdb would keep the old symbols. To rebuild, start again without --gdb.');
  const { target, ...options } = origin;
  const { tree, close } = await state.driver.waitFor('building', (signal) =>
    prepareTree(target, { ...options, signal }),
  );
  try {
    state.replaceTarget(openTarget({ tree, disk: state.options.disk }), close);
  } catch (error) {
    close();
    throw error;
  }
}

export const REBUILD_HANDLERS = {
  async rebuild(state) {
    const before = { target: state.target, breakpoints: state.debugger.breakpoints.list() };
    await reopen(state);
    const { target, driver } = state;
    if (target.program) {
      const lines = await runToOpening(state, 'prompt');
      return [
        'Compiled again, and stopped at main.',
        ...carryBreakpoints(before.breakpoints, before.target, state),
        ...lines,
      ];
    }
    const earlyStop = await driver.runToPrompt();
    const kept = carryBreakpoints(before.breakpoints, before.target, state);
    const done =
      target.tree?.origin.build === undefined
        ? 'Read the tree again and rebooted. With --build, this builds it first.'
        : 'Rebuilt and rebooted.';
    const lines = [done, ...target.warnings, ...kept];
    if (earlyStop) return [...lines, ...reportStop(state, earlyStop)];
    state.recordStop({ reason: { kind: 'arrived' }, notes: [], blocked: 'prompt' });
    return lines;
  },
} satisfies Handlers;
