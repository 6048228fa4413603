// The flags that `debug` and `run` share, and the checks that can be made before any machine is started.
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError } from '../errors.js';
import type { SessionOptions } from '../session/options.js';

export interface MachineFlags extends Pick<SessionOptions, 'disk' | 'layout' | 'engine'> {
  save?: string;
}

export function addMachineOptions(command: Command): Command {
  return command
    .argument('[target]', 'a folder that holds "kernel" and "fs.img" (default: the built-in kernel)')
    .option('--disk <image>', "boot with this disk instead of the target's; it is never written")
    .option('--save <image>', 'write the disk to this file at the end')
    .addOption(new Option('--layout <layout>', "the built-in kernel's inodes").choices(['expandable', 'classic']))
    .addOption(new Option('--engine <engine>', 'how x86 code is run (default: jit)').choices(['jit', 'interpreter']));
}

/** For a flag that may be given many times. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Results are written at the end, which is too late to find out that they cannot be. */
export function checkWritable(flag: string, path: string | undefined): void {
  if (path === undefined) return;
  const folder = dirname(resolve(path));
  const refusal = (cause: string): InputError => new InputError(`${flag} ${path}: ${cause}`);
  if (!existsSync(folder) || !statSync(folder).isDirectory()) throw refusal('its folder does not exist');
  if (existsSync(resolve(path)) && !statSync(resolve(path)).isFile()) throw refusal('this is not a regular file');
  try {
    accessSync(folder, constants.W_OK);
  } catch {
    throw refusal('no permission to write in its folder');
  }
}

export function sessionOptions(target: string | undefined, flags: MachineFlags): SessionOptions {
  checkWritable('--save', flags.save);
  return { target, disk: flags.disk, layout: flags.layout, engine: flags.engine };
}
