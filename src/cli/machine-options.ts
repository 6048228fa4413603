// The flags that `debug` and `run` share, and the checks that can be made before any machine is started.
import { join } from 'node:path';
import { type Command, Option } from 'commander';
import type { SessionOptions } from '../session/options.js';
import { InputError } from '../support/errors.js';
import { DEFAULT_BUILD_SECONDS, KERNEL } from '../target/built-tree.js';
import { isTree } from '../target/locate.js';
import { complain } from './exit.js';
import { parseSeconds } from './flag-values.js';
import { checkWritable } from './result-file.js';

/** Two lines stay on the screen until a key is pressed. One would give way to the debugger's welcome. */
const TREE_HERE = 'this is the built-in kernel, not yours.\n"inodescope ." opens the tree in this folder.';

export interface BuildFlags {
  build?: string;
  buildTimeout?: number;
  toolchain?: 'auto' | 'bundled' | 'host';
  optimize?: 'keep' | 'off';
}

export interface MachineFlags extends BuildFlags, Pick<SessionOptions, 'disk' | 'layout' | 'engine'> {
  save?: string;
  program?: string;
}

export function optimizeOption(): Option {
  return new Option('--optimize <level>', "the Makefile's own level, or -O0 on the bundled tools").choices([
    'keep',
    'off',
  ]);
}

export function addBuildOptions(command: Command): Command {
  return command
    .option('--build <command>', "build with this shell command, in a temporary copy; it runs the tree's code")
    .option(
      '--build-timeout <seconds>',
      `stop a build after this long (default: ${DEFAULT_BUILD_SECONDS})`,
      parseSeconds,
    )
    .addOption(
      new Option(
        '--toolchain <which>',
        "what to build with; auto takes the host's tools if they can target i386",
      ).choices(['auto', 'bundled', 'host']),
    )
    .addOption(optimizeOption());
}

export function checkBuildFlags({ build, buildTimeout, toolchain, optimize }: BuildFlags): void {
  const others = { '--build-timeout': buildTimeout, '--toolchain': toolchain, '--optimize': optimize };
  for (const [flag, value] of Object.entries(others)) {
    if (build === undefined && value !== undefined) throw new InputError(`${flag} goes with --build`);
  }
  if (toolchain === 'host' && optimize === 'off')
    throw new InputError('--optimize off needs the bundled tools, so it cannot go with --toolchain host');
}

/**
 * Puts the bundled tools on the PATH, if `--build` is to use them. `level` is the command's default for `--optimize`.
 * Returns the flags with which any other command builds the same kernel.
 */
export async function chooseToolchain(flags: BuildFlags, level: 'keep' | 'off'): Promise<string[]> {
  const { build, toolchain = 'auto', optimize } = flags;
  if (build === undefined) return [];
  if (toolchain === 'host') return ['--build', build, '--toolchain', 'host'];
  const { needsBundledTools } = await import('../toolchain/cross/host.js');
  if (toolchain === 'auto' && optimize !== 'off' && !needsBundledTools()) return ['--build', build];
  (await import('./tools/bundled-tools.js')).putBundledToolsOnPath(optimize ?? level);
  return ['--build', build, '--toolchain', 'bundled', '--optimize', optimize ?? level];
}

export function addMachineOptions(command: Command): Command {
  return addBuildOptions(command)
    .hook('preAction', async () => {
      checkBuildFlags(command.opts());
      await chooseToolchain(command.opts(), command.name() === 'debug' ? 'off' : 'keep');
    })
    .argument(
      '[target]',
      'a folder, .tgz, .tar or .zip with "kernel" and "fs.img" in it (default: the built-in kernel)',
    )
    .argument('[arg...]', 'with --program: its arguments, after --')
    .option('--program <file.c>', 'compile and run this C program, such as mkfs.c, in place of a kernel')
    .option('--disk <image>', "boot with this disk instead of the target's; it is never written")
    .option('--save <image>', "write the disk, or the program's image, to this file at the end")
    .addOption(new Option('--layout <layout>', "the built-in kernel's inodes").choices(['expandable', 'classic']))
    .addOption(new Option('--engine <engine>', 'how x86 code is run; jit unless told').choices(['jit', 'interpreter']));
}

/** With `--program`, the words of the command line are all its arguments. */
function programOptions(source: string, args: string[], flags: MachineFlags): SessionOptions {
  const other = (['disk', 'layout', 'build'] as const).find((flag) => flags[flag] !== undefined);
  if (other) throw new InputError(`--${other} is for a kernel, so it cannot go with --program`);
  checkWritable('--save', flags.save, [source]);
  return { program: { source, args, folder: process.cwd() }, engine: flags.engine };
}

/** Unpacks and builds the target if need be. Its temporary folder lasts until the program ends. */
export async function sessionOptions(words: string[], flags: MachineFlags): Promise<SessionOptions> {
  if (flags.program !== undefined) return programOptions(flags.program, words, flags);
  if (words.length > 1) throw new InputError(`too many arguments: give one TARGET, not ${words.length}`);
  const target = words.at(0);
  const { disk, layout, engine, build, buildTimeout: buildSeconds } = flags;
  checkWritable('--save', flags.save, [target, target && join(target, KERNEL)]);
  if (target === undefined) {
    if (build !== undefined) throw new InputError('--build needs a TARGET to build, such as "."');
    return { disk, layout, engine, ...(disk === undefined && !layout && isTree('.') && { warning: TREE_HERE }) };
  }
  if (layout) throw new InputError('--layout chooses a built-in kernel, so it cannot go with a TARGET');
  const { prepareTree } = await import('../target/index.js');
  if (build !== undefined && process.stderr.isTTY) complain(`building ${target}…`);
  const { tree } = await prepareTree(target, { build, buildSeconds, needsDisk: disk === undefined });
  return { tree, disk, engine };
}
