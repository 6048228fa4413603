// Opens a terminal that lasts as long as the running test.
import { onTestFinished } from 'vitest';
import { FIRST_STOP } from '../support/stepping.js';
import { openTerminal, type TerminalOptions } from '../support/terminal.js';

export function open(args: string[], options?: TerminalOptions) {
  const terminal = openTerminal(args, options);
  onTestFinished(() => terminal.close());
  return terminal;
}

export async function openAtFirstStop(options?: TerminalOptions) {
  const terminal = open([], options);
  await terminal.waitFor(FIRST_STOP);
  return terminal;
}
