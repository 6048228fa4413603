// The one list of debugger commands, behind the keys, the prompt, help, completion and docs/commands.md.
// It is data alone, so that the screen can load it without loading the machine.

import type { CommandEntry } from './table/entry.js';
import { FILE_SYSTEM, LOOKING, OTHER } from './table/looking.js';
import { GOING_BACKWARDS, RUNNING } from './table/moving.js';
import { STOPPING } from './table/stopping.js';

export { COMMAND_KEYS, type CommandKey } from './table/keys.js';

const TABLE = {
  Running: RUNNING,
  'Going backwards': GOING_BACKWARDS,
  Stopping: STOPPING,
  Looking: LOOKING,
  'The file system': FILE_SYSTEM,
  Other: OTHER,
};

export type CommandGroup = keyof typeof TABLE;
export type CommandName = (typeof TABLE)[CommandGroup][number]['name'];

export interface CommandSpec extends CommandEntry {
  name: CommandName;
  group: CommandGroup;
}

export const COMMAND_GROUPS = Object.keys(TABLE) as CommandGroup[];

export const COMMANDS: readonly CommandSpec[] = COMMAND_GROUPS.flatMap((group) =>
  TABLE[group].map((entry) => ({ ...entry, group })),
);
