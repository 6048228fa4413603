// The handler of every command in the table. The compiler checks that none is missing.
import type { CommandName } from '../command-table.js';
import type { Handler } from './arguments.js';
import { BREAKPOINTS } from './breakpoints.js';
import { EXAMINE } from './examine.js';
import { FILE_SYSTEM } from './file-system.js';
import { PLAY } from './play.js';
import { REBUILD } from './rebuild.js';
import { REPLAY } from './replay.js';
import { RUNNING } from './running.js';
import { SETTINGS } from './settings.js';
import { SOURCE } from './source.js';
import { STACK } from './stack.js';
import { TIME } from './time.js';
import { VALUES } from './values.js';

export const HANDLERS: Record<CommandName, Handler> = {
  ...RUNNING,
  ...REBUILD,
  ...PLAY,
  ...TIME,
  ...REPLAY,
  ...BREAKPOINTS,
  ...STACK,
  ...VALUES,
  ...EXAMINE,
  ...SOURCE,
  ...FILE_SYSTEM,
  ...SETTINGS,
};
