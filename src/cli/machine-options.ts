// The flags that `debug` and `run` share, and the checks that can be made before any machine is started.
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../errors.js';
import type { SessionOptions } from '../session/options.js';
import { DEFAULT_BUILD_SECONDS, KERNEL } from '../target/built-tree.js';
import { complain } from './exit.js';
import { isSameFile } from './same-file.js';

export interface BuildFlags {
  build?: string;
  buildTimeout?: number;
}

export interface MachineFlags extends BuildFlags, Pick<SessionOptions, 'disk' | 'layout' | 'engine'> {
  save?: string;
}

export function parseSeconds(text: string): number {
  if (!/^\d*\.?\d+$/.test(text) || Number(text) === 0)
    throw new InvalidArgumentError('Give a number of seconds above 0.');
  return Number(text);
}

export function addBuildOptions(command: Command): Command {
  return command
    .option('--build <command>', "build with this shell command, in a temporary copy; it runs the tree's code")
    .option(
      '--build-timeout <seconds>',
      `stop a build after this long (default: ${DEFAULT_BUILD_SECONDS})`,
      parseSeconds,
    );
}

export function checkBuildFlags({ build, buildTimeout }: BuildFlags): void {
  if (build === undefined && buildTimeout !== undefined) throw new InputError('--build-timeout goes with --build');
}

export function addMachineOptions(command: Command): Command {
  return addBuildOptions(command)
    .argument(
      '[target]',
      'a folder, .tgz, .tar or .zip with "kernel" and "fs.img" in it (default: the built-in kernel)',
    )
    .option('--disk <image>', "boot with this disk instead of the target's; it is never written")
    .option('--save <image>', 'write the disk to this file at the end')
    .addOption(new Option('--layout <layout>', "the built-in kernel's inodes").choices(['expandable', 'classic']))
    .addOption(new Option('--engine <engine>', 'how x86 code is run (default: jit)').choices(['jit', 'interpreter']));
}

/** For a flag that may be given many times. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Results are written at the end, which is too late to find out that they cannot be, or would replace one of `kept`. */
export function checkWritable(flag: string, path: string | undefined, kept: (string | undefined)[] = []): void {
  if (path === undefined) return;
  const folder = dirname(resolve(path));
  const refusal = (cause: string): InputError => new InputError(`${flag} ${path}: ${cause}`);
  if (!existsSync(folder) || !statSync(folder).isDirectory()) throw refusal('its folder does not exist');
  if (existsSync(resolve(path)) && !statSync(resolve(path)).isFile()) throw refusal('this is not a regular file');
  const victim = kept.find((other) => other !== undefined && isSameFile(path, other));
  if (victim !== undefined) throw refusal(`this would overwrite ${victim}`);
  try {
    accessSync(folder, constants.W_OK);
  } catch {
    throw refusal('no permission to write in its folder');
  }
}

/** Unpacks and builds the target if need be. Its temporary folder lasts until the program ends. */
export async function sessionOptions(target: string | undefined, flags: MachineFlags): Promise<SessionOptions> {
  const { disk, layout, engine, build, buildTimeout: buildSeconds } = flags;
  checkWritable('--save', flags.save, [target, target && join(target, KERNEL)]);
  checkBuildFlags(flags);
  if (target === undefined) {
    if (build !== undefined) throw new InputError('--build needs a TARGET to build, such as "."');
    return { disk, layout, engine };
  }
  if (layout) throw new InputError('--layout chooses a built-in kernel, so it cannot go with a TARGET');
  const { prepareTree } = await import('../target/index.js');
  if (build !== undefined && process.stderr.isTTY) complain(`building ${target}…`);
  const { tree } = await prepareTree(target, { build, buildSeconds, needsDisk: disk === undefined });
  return { tree, disk, engine };
}
