// The debugger commands that a lesson may run. Each acts on the emulated machine alone. A new command is refused in
// lessons until it is listed here, so a lesson file cannot reach the host.

import { parseCommand } from '../../session/command-lookup.js';
import type { CommandName } from '../../session/command-table.js';
import { InputError } from '../../support/errors.js';

// biome-ignore format: one line for each family of commands
const ALLOWED = new Set<string>([
  'continue', 'step', 'next', 'stepi', 'nexti', 'finish', 'advance', 'until', 'expansion', 'send', 'crash',
  'reverse-continue', 'reverse-step', 'reverse-next', 'reverse-stepi', 'reverse-nexti', 'reverse-finish',
  'reverse-expansion', 'blame', 'why', 'when', 'goto', 'mark', 'timeline',
  'break', 'tbreak', 'toggle', 'watch', 'rwatch', 'awatch', 'catch', 'tcatch',
  'delete', 'clear', 'enable', 'disable', 'condition', 'ignore', 'info breakpoints',
  'print', 'printf', 'x', 'memory', 'display', 'undisplay', 'backtrace', 'frame', 'up', 'down', 'list', 'disassemble',
  'whatis', 'ptype', 'info registers', 'info args', 'info locals', 'info frame', 'info line', 'info symbol',
  'console', 'tree', 'queue', 'cache', 'log', 'ps', 'profile', 'fsck', 'set variable', 'echo',
] satisfies CommandName[]);

export function allowedCommand(line: string): CommandName {
  const { name } = parseCommand(line).spec;
  if (!ALLOWED.has(name)) throw new InputError(`a lesson cannot run "${name}"`);
  return name;
}
