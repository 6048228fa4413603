// The command line's entry. Each command loads what it needs only when it runs, to keep start-up short.
import { existsSync, readFileSync } from 'node:fs';
import { Command } from 'commander';
import { nearest } from '../debuginfo/nearest.js';
import { InputError } from '../support/errors.js';
import { packagePath } from '../support/paths.js';
import { addCheckCommand } from './check-command.js';
import { addDebugCommand } from './debug-command.js';
import { examples } from './examples.js';
import { complain, exitQuietlyOnClosedPipe, reportFailure } from './exit.js';
import { addImageCommands } from './image-commands.js';
import { addLearnCommand } from './learn-command.js';
import { addRunCommand } from './run-command.js';
import { addWithCommand } from './with-command.js';

const manifest: { version: string; description: string } = JSON.parse(
  readFileSync(packagePath('package.json'), 'utf8'),
);

const EXAMPLES = examples(
  ['', 'the debugger, in the first bmap call of "big"'],
  ['learn', 'the course, up to your own bmap and iappend'],
  ['with make', 'build your tree, with no cross compiler'],
  ['path/to/xv6', 'debug a tree that you have built'],
  ['run -c big', 'run a program at full speed'],
  ['check path/to/xv6', 'test a tree, and name the line at fault'],
  ['help debug', 'the flags of a command'],
);

const EXIT_STATUS = `
Exit status: 0 success; 1 the guest or the image is at fault; 2 bad usage or
input.`;

const program = new Command('inodescope')
  .description(manifest.description)
  .version(manifest.version)
  .addHelpText('after', EXAMPLES)
  .addHelpText('after', EXIT_STATUS)
  .configureOutput({ outputError: (text) => complain(text.replace(/^error: /, '').trimEnd()) })
  // What follows a command's name is that command's, so `run -c -V` types -V.
  .enablePositionalOptions()
  .exitOverride();
addDebugCommand(program, async (client) => (await import('../../ui/index.js')).runScreen(client));
addRunCommand(program);
addCheckCommand(program);
addLearnCommand(program, async (lesson, { folder }) => (await import('../../ui/index.js')).runCourse(lesson, folder));
addImageCommands(program);
addWithCommand(program);

/** `--version` works after any command's name too, except where it is the user's own command's. */
function addVersionFlag({ commands }: Command): void {
  for (const command of commands.filter((each) => each.name() !== 'with')) {
    command.version(manifest.version).options.at(-1)?.hideHelp();
    addVersionFlag(command);
  }
}
addVersionFlag(program);

/** `debug` is the default command, so a mistyped one would be taken for its TARGET. */
function refuseMistypedCommand(word = '-'): void {
  const names = ['help', ...program.commands.map((command) => command.name())];
  const meant = word.startsWith('-') || names.includes(word) || existsSync(word) ? undefined : nearest(word, names);
  if (meant) throw new InputError(`there is no command or target "${word}". Did you mean "${meant}"?`);
}

exitQuietlyOnClosedPipe();
try {
  refuseMistypedCommand(process.argv[2]);
  await program.parseAsync();
} catch (error) {
  process.exitCode = reportFailure(error);
}
