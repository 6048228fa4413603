// One run of a tree's mkfs on files of the checker's own.
import { Machine, NO_SECTORS } from '../../../emulator/index.js';
import { type DiskFormat, FileSystem } from '../../../mkfs/index.js';
import type { DebugInfo } from '../../debuginfo/index.js';
import { ifPresent } from '../../probes/missing.js';
import { programImage } from '../../target/program/boot.js';
import { endingOf, MAX_INSTRUCTIONS, NEVER_ENDS, type ProgramEnding } from '../../target/program/ending.js';
import { givenFiles, type ReadableFiles } from '../../target/program/folder.js';
import { type WrittenFile, writtenFiles } from '../../target/program/written-files.js';
import type { InputFile } from './workloads.js';

const MAX_QUOTED_BYTES = 200;

export class ProgramRun {
  readonly machine: Machine;
  private readonly readable: ReadableFiles;

  constructor(
    elf: Uint8Array,
    readonly info: DebugInfo,
    readonly inputs: InputFile[],
  ) {
    this.readable = givenFiles(new Map(inputs.map(({ name, bytes }) => [name, bytes])));
    const argv = ['mkfs', 'fs.img', ...inputs.map(({ name }) => name)];
    this.machine = new Machine({ kernel: programImage(elf, argv, { files: this.readable }), disk: NO_SECTORS });
  }

  get image(): WrittenFile | undefined {
    return writtenFiles(this.machine, this.readable)[0];
  }

  /** The last line that it has printed. */
  get lastWords(): string {
    const { console } = this.machine;
    const text = Buffer.from(console.read(Math.max(0, console.length - MAX_QUOTED_BYTES))).toString();
    return text.trim().split('\n').at(-1) ?? '';
  }

  /** Undefined if it gets to that address first. */
  finish(stopAt?: number, ticks = MAX_INSTRUCTIONS): ProgramEnding | undefined {
    const { machine } = this;
    const remove = stopAt === undefined ? undefined : machine.onExecute(stopAt, () => true);
    const until = machine.clock + ticks;
    let ending: ProgramEnding | undefined;
    while (!ending && machine.cpu.register('eip') !== stopAt) {
      ending = machine.clock < until ? endingOf(machine, machine.run(until)) : { fault: NEVER_ENDS };
    }
    remove?.();
    return ending;
  }

  /** The first input that the image does not hold whole, when it is read in this format. */
  firstUnreadable(format: DiskFormat): InputFile | undefined {
    const { image } = this;
    const fs = image && new FileSystem(image, format);
    return this.inputs.find(({ name, bytes }) => {
      const size = ifPresent(() => fs?.lookup(name).size);
      const found = size === bytes.length ? ifPresent(() => fs?.readFile(name)) : undefined;
      return !found || Buffer.compare(found, bytes) !== 0;
    });
  }
}
