// Turns `--program FILE.c` into a target. The program stands where a kernel would, and there is no disk.
import { truncateSync } from 'node:fs';
import { basename } from 'node:path';
import { type BootImage, type Machine, NO_SECTORS, type SectorSource } from '../../emulator/index.js';
import { DebugInfo } from '../debuginfo/index.js';
import { InputError } from '../support/errors.js';
import { saveImage } from '../support/save-image.js';
import { type ProgramHost, programImage } from '../target/program/boot.js';
import { filesUnder } from '../target/program/folder.js';
import { writtenFiles } from '../target/program/written-files.js';
import { compileProgram } from '../toolchain/program.js';
import type { ProgramOptions } from './options.js';

/** It has all that a `LoadedTarget` needs. */
export interface ProgramTarget {
  name: string;
  folder: string;
  program: ProgramHost;
  boot: BootImage;
  kernel: DebugInfo;
  programs: Map<string, DebugInfo>;
  disk: SectorSource;
  stale: never[];
  warnings: string[];
}

export function openProgram(
  { source, args, folder }: ProgramOptions,
  host: ProgramHost = { files: filesUnder(folder) },
  elf = compileProgram(source, folder),
): ProgramTarget {
  const name = basename(source);
  return {
    name,
    folder,
    boot: programImage(elf, [name.replace(/\.c$/i, ''), ...args], host),
    kernel: new DebugInfo(elf, { name, sourceRoots: [folder] }),
    program: host,
    ...{ programs: new Map(), disk: NO_SECTORS, stale: [], warnings: [] },
  };
}

/** Stores the largest file that the program has written. */
export async function saveProgramImage(path: string, machine: Machine, { files }: ProgramHost): Promise<void> {
  const [image] = writtenFiles(machine, files);
  if (!image) throw new InputError(`--save ${path}: the program has written no file`);
  await saveImage(path, image);
  truncateSync(path, image.size);
}
