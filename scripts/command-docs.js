// Rewrites the tables at the end of docs/commands.md from the command table. Build first.
import { readFileSync, writeFileSync } from 'node:fs';
import { packagePath } from '../dist/src/paths.js';
import { withCommandTables } from '../dist/src/session/command-help.js';

const page = packagePath('docs', 'commands.md');
writeFileSync(page, withCommandTables(readFileSync(page, 'utf8')));
