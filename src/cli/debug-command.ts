// `inodescope debug`: the screen, or with --batch a list of commands and their plain output.
import type { Command } from 'commander';
import type { SessionClient } from '../session/client.js';
import type { InteractiveOptions } from '../session/options.js';
import { startSession } from '../session/worker-client.js';
import { InputError } from '../support/errors.js';
import { examples } from './examples.js';
import { collect, parsePort } from './flag-values.js';
import { addMachineOptions, type MachineFlags, sessionOptions } from './machine-options.js';
import { hasScreen } from './terminal.js';

type Screen = (client: SessionClient) => Promise<void>;

interface DebugFlags extends MachineFlags {
  execute?: string[];
  batch?: boolean;
  gdb?: number;
}

const EXAMPLES = examples(
  '',
  "path/to/xv6 -x 'break bmap' -x 'send cat README' -x continue",
  "path/to/xv6 --build 'sh ~/my-build.sh'",
  "debug --batch -x 'send big' -x expansion -x finish -x tree",
  "debug --program mkfs.c -x 'break iappend' -- fs.img README",
  'debug --batch -x help',
  'debug --batch < commands',
);

function opening(target: string | undefined, flags: DebugFlags): InteractiveOptions['openAt'] {
  // The kernel of a finding may never get as far as its prompt.
  if (/^\s*replay\b/.test(flags.execute?.[0] ?? '')) return 'entry';
  if (flags.batch) return 'prompt';
  // As with QEMU's -S, so that gdb can break anywhere in the boot.
  if (flags.gdb !== undefined) return 'entry';
  return target === undefined && flags.disk === undefined && !flags.execute ? 'big' : 'prompt';
}

/** A batch that has anything else to do leaves its input alone, since that may be meant for the next program. */
function readsCommands({ batch, gdb }: DebugFlags): boolean {
  return batch === true && gdb === undefined && !process.stdin.isTTY;
}

async function commandsFromInput(): Promise<string[]> {
  const { text } = await import('node:stream/consumers');
  return (await text(process.stdin)).split(/\r?\n/);
}

async function runInteractive(options: InteractiveOptions, save: string | undefined, screen: Screen): Promise<void> {
  // The thread starts first, so that the guest boots while the screen loads.
  const client = startSession(options);
  try {
    await screen(client);
    if (save !== undefined)
      await (await import('../support/save-image.js')).leavingNoDraft(save, () => client.save(save));
  } finally {
    await client.close();
  }
}

export function addDebugCommand(program: Command, screen: Screen): void {
  const command = program
    .command('debug', { isDefault: true })
    .description('step through a kernel (the default command)')
    .option('-x, --execute <command>', 'run a debugger command first; may be repeated', collect)
    .option('--batch', 'no screen: run the -x commands, or else those of the input, and exit')
    .option('--gdb <port>', 'also let gdb attach, on this port of localhost', parsePort)
    .addHelpText('after', EXAMPLES);

  addMachineOptions(command).action(async (target: string | undefined, _args: string[], flags: DebugFlags) => {
    const options: InteractiveOptions = {
      ...(await sessionOptions(command.args, flags)),
      openAt: opening(target, flags),
      commands: flags.execute ?? (readsCommands(flags) ? await commandsFromInput() : undefined),
      gdbPort: flags.gdb,
    };
    if (!flags.batch && hasScreen()) return runInteractive(options, flags.save, screen);
    if (!flags.batch && flags.gdb === undefined) {
      // A wrong target, or a mistyped command taken for one, is the more useful thing to hear of.
      (await import('../session/target.js')).openTarget(options);
      throw new InputError(
        'the debugger needs a terminal that can draw a full screen. Without one, use "inodescope debug --batch -x COMMAND" or "inodescope run -c LINE".',
      );
    }
    process.exitCode = await (await import('./batch.js')).runBatch(options, flags.save);
  });
}
