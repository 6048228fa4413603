// The commands that work on a disk image without starting a machine: mkfs, fsck and fs.
import { type Command, Option } from 'commander';
import { examples } from './examples.js';
import { parseWhole } from './flag-values.js';
import type { MkfsOptions } from './image/mkfs.js';

export function addImageCommands(program: Command): void {
  addMkfs(program);
  addFsck(program);
  addFs(program);
}

function addMkfs(program: Command): void {
  program
    .command('mkfs')
    .description('make a disk image')
    .argument('<image>', 'the image to write; an old one is replaced only once the new one is whole')
    .argument('[file...]', 'files for the root directory; as in xv6, a leading _ is dropped from the name')
    .option('--blocks <n>', 'the size of the disk in 512-byte blocks (default: 262144, which is 128 MiB)', parseWhole)
    .addOption(new Option('--layout <name>', 'the inode').choices(['expandable', 'classic']).default('expandable'))
    .option('--system', 'add the built-in programs, so that the image boots')
    .addHelpText('after', examples('mkfs disk.img notes.txt --system', 'mkfs small.img --layout classic --blocks 1000'))
    .action(async (image: string, files: string[], options: MkfsOptions) => {
      await (await import('./image/mkfs.js')).makeImage(image, files, options);
    });
}

interface ReadFlags {
  kernel?: string;
  all?: boolean;
}

function addReader(parent: Command, name: string, description: string): Command {
  return parent
    .command(name)
    .description(description)
    .argument('<image>')
    .option('--kernel <file>', 'learn the layout from this kernel (default: one beside the image)');
}

const inspect = (): Promise<typeof import('./image/inspect.js')> => import('./image/inspect.js');

function addFsck(program: Command): void {
  addReader(program, 'fsck', 'check a disk image, without changing it; exits with 1 if it has errors')
    .addHelpText('after', examples('run -c big --save after.img', 'fsck after.img', 'fsck path/to/xv6/fs.img'))
    .action(async (path: string, { kernel }: ReadFlags) => (await inspect()).checkImage({ path, kernel }));
}

function addFs(program: Command): void {
  const fs = program
    .command('fs')
    .description('look inside a disk image')
    .addHelpText('after', examples('fs ls disk.img', 'fs cat disk.img /notes.txt', 'fs tree after.img /file4'));

  addReader(fs, 'ls', 'list a directory, or one file')
    .argument('[path]', 'a path in the image', '/')
    .action(async (path: string, file: string, { kernel }: ReadFlags) =>
      (await inspect()).listPath({ path, kernel }, file),
    );

  addReader(fs, 'cat', "write a file's bytes to standard output")
    .argument('<path>', 'a path in the image')
    .action(async (path: string, file: string, { kernel }: ReadFlags) =>
      (await inspect()).catFile({ path, kernel }, file),
    );

  addReader(fs, 'tree', 'draw the tables and data blocks of a file, or of a directory and all that is in it')
    .argument('[path]', 'a path in the image', '/')
    .option('--all', 'draw every table, folding none')
    .action(async (path: string, file: string, { kernel, all }: ReadFlags) => {
      await (await inspect()).drawTrees({ path, kernel }, file, all === true);
    });
}
