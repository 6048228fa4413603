// The command line's entry. Each command loads what it needs only when it runs, to keep start-up short.
import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { packagePath } from '../paths.js';
import { exitQuietlyOnClosedPipe, reportFailure } from './exit.js';
import { addImageCommands } from './image-commands.js';

const manifest: { version: string; description: string } = JSON.parse(
  readFileSync(packagePath('package.json'), 'utf8'),
);

const program = new Command('inodescope').description(manifest.description).version(manifest.version).exitOverride();
addImageCommands(program);

exitQuietlyOnClosedPipe();
try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = reportFailure(error);
}
