// Takes a mkfs through calls of iappend, and applies the rules after each. The calls are main's own, or those of a
// script. Any call can be gone back to, which is what the explainer's experiments need.
import type { Machine, MachineStop, Snapshot } from '../../../emulator/index.js';
import { type DiskFormat, FileSystem } from '../../../mkfs/index.js';
import type { DebugInfo } from '../../debuginfo/index.js';
import { cached } from '../../debuginfo/maps.js';
import type { StructLayout } from '../../probes/kernel/struct.js';
import { ifPresent } from '../../probes/missing.js';
import { type FileCall, fileCall, fileCallSite, stackWords } from '../../probes/program/file-calls.js';
import { count, grouped } from '../../support/text.js';
import {
  describeEnding,
  endingOf,
  hasSucceeded,
  MAX_INSTRUCTIONS,
  type ProgramEnding,
} from '../../target/program/ending.js';
import { BASE, HEAP_END } from '../../target/program/memory-map.js';
import type { WrittenFile } from '../../target/program/written-files.js';
import { type AppendCall, AppendRules, type AppendViolation, type Files } from './rules.js';

/** `pieces` calls of `length` bytes each, which are judged as one. */
export interface ScriptStep {
  length: number;
  pieces: number;
}

/** The calls to make, and what is known of the files that they make. Without `script`, they are main's. */
export class Workload {
  readonly contents = new Map<number, Uint8Array>();
  readonly owners = new Map<number, Parameters<Files['owners']['set']>[1]>();

  constructor(readonly script?: { steps: ScriptStep[]; bytes(offset: number, length: number): Uint8Array }) {}

  note(inum: number, offset: number, bytes: Uint8Array): void {
    let known = this.contents.get(inum) ?? new Uint8Array();
    if (known.length < offset + bytes.length) {
      const larger = new Uint8Array(2 * (offset + bytes.length));
      larger.set(known);
      known = larger;
      this.contents.set(inum, known);
    }
    known.set(bytes, offset);
  }
}

/** The machine before a call. `highest` is the highest disk block in any file, or 0. */
export interface Position {
  workload: Workload;
  index: number;
  snapshot: Snapshot;
  highest: number;
}

export interface AppendFailure {
  violation: AppendViolation;
  call: Pick<AppendCall, 'inum' | 'offset' | 'length'>;
  /** The failing call, and before it the one that may have prepared its fault. */
  positions: Position[];
}

export interface ImageCall extends FileCall {
  direction: 'read' | 'write';
  time: number;
}

/** Far more than any iappend takes for a block, even one that prints as it goes. */
const TICKS_PER_BLOCK = 2_000_000;
const MAX_CALL_BYTES = 16 << 20;

export class AppendRunner {
  /** Runs the machine. An experiment puts its own function here, and allows less time. */
  advance = (until: number): MachineStop => this.machine.run(until);
  ticksPerBlock = TICKS_PER_BLOCK;
  /** Whether it is a fault to pass over a block. */
  forbidsGaps = false;
  /** Whether main has appended across the end of a block. */
  mainStraddles = false;
  /** How the program has ended, if it did in the latest run. */
  ending: ProgramEnding | undefined;
  imageCalls: ImageCall[] = [];
  /** At the first call, from which every workload starts. */
  private readonly base: { snapshot: Snapshot; inum: number; esp: number };
  private readonly returnSites = new Map<number, unknown>();
  /** Where the machine is to stop: at an address with this stack pointer, or else at any call of iappend. */
  private awaited: { eip: number; esp?: number } | undefined;
  private highest = 0;
  /** The blocks that the present call has written. */
  private written = new Set<number>();

  /** The machine must be at the `entry` of iappend, for the first time. */
  constructor(
    readonly machine: Machine,
    readonly info: DebugInfo,
    readonly entry: number,
    readonly image: WrittenFile,
    readonly format: DiskFormat,
    private readonly dinode: StructLayout,
  ) {
    this.base = { snapshot: machine.save(), inum: stackWords(machine, 2)[1], esp: machine.cpu.register('esp') };
    machine.onExecute(fileCallSite(info, 'write') ?? 0, () => {
      const { file, offset } = fileCall(machine);
      if (file === image.address) this.written.add(Math.floor(offset / format.layout.blockSize));
    });
  }

  /** Makes that call, and keeps its reads and writes of the image in `imageCalls`. */
  noteImageCalls(position: Position): void {
    const { machine, info, image } = this;
    this.imageCalls = [];
    const removers = (['read', 'write'] as const).map((direction) =>
      machine.onExecute(fileCallSite(info, direction) ?? 0, () => {
        const call = fileCall(machine);
        if (call.file === image.address) this.imageCalls.push({ ...call, direction, time: machine.clock });
      }),
    );
    this.tryCalls(position, 1);
    for (const remove of removers) remove();
  }

  start(workload: Workload): Position {
    return { workload, index: 0, snapshot: this.base.snapshot, highest: 0 };
  }

  /** Takes the machine to the first instruction of that call. */
  seek(position: Position): void {
    this.machine.restore(position.snapshot, 'drop');
    this.highest = position.highest;
    this.ending = undefined;
    this.begin(position.workload, position.index);
  }

  /** Makes calls until one breaks a rule, or the workload ends. */
  run(from: Position): AppendFailure | undefined {
    const { workload } = from;
    const files = {
      contents: (inum: number) => workload.contents.get(inum) ?? new Uint8Array(),
      owners: workload.owners,
    };
    let positions = [from];
    this.seek(from);
    for (let index = from.index + 1; ; index++) {
      const { violation, call } = this.judgeCall(workload, files);
      if (violation) return { violation, call, positions };
      if (!this.begin(workload, index)) return undefined;
      const position = { workload, index, snapshot: this.machine.save(), highest: this.highest };
      const wasBulk = (workload.script?.steps[index - 1].pieces ?? 1) > 1;
      positions = wasBulk ? [position] : [positions[positions.length - 1], position];
    }
  }

  /** For an experiment, which leaves nothing behind: the share of that many calls that go right. */
  tryCalls(from: Position, calls: number): number {
    const { workload } = from;
    const own = new Workload();
    const files: Files = {
      contents: (inum) => workload.contents.get(inum) ?? new Uint8Array(),
      owners: {
        get: (block) => own.owners.get(block) ?? workload.owners.get(block),
        set: (...entry) => own.owners.set(...entry),
      },
    };
    this.seek(from);
    for (let done = 0; done < calls; done++) {
      const goesOn = done === 0 || this.begin(workload, from.index + done);
      if (!goesOn) return !this.ending || hasSucceeded(this.ending) ? 1 : done / calls;
      if (this.judgeCall(workload, files).violation) return done / calls;
    }
    return 1;
  }

  /** Returns whether there is such a call. A script's are made by a loop in the C library. */
  private begin({ script }: Workload, index: number): boolean {
    const { machine, base, info } = this;
    if (!script) return machine.cpu.register('eip') === this.entry || this.runTo({ eip: this.entry }, MAX_INSTRUCTIONS);
    if (index >= script.steps.length) return false;
    const { length, pieces } = script.steps[index];
    const [loop = 0, unused = 0] = ['__append_pieces', '_start'].map((name) => info.symbols.named(name)?.address);
    const words = Uint32Array.of(unused, this.entry, base.inum, HEAP_END, length, pieces);
    const esp = base.esp - 64;
    const bytes = script.bytes(this.fileSystem().inode(base.inum).size, length * pieces);
    machine.input({ kind: 'memory', physical: HEAP_END - BASE, bytes: Uint8Array.from(bytes) });
    machine.input({ kind: 'memory', physical: esp - BASE, bytes: new Uint8Array(words.buffer) });
    machine.input({ kind: 'register', name: 'esp', value: esp });
    machine.input({ kind: 'register', name: 'eip', value: loop });
    return true;
  }

  private fileSystem(): FileSystem {
    return new FileSystem(this.image, this.format);
  }

  private runTo(place: { eip: number; esp?: number }, ticks: number): boolean {
    const { machine } = this;
    const hasArrived = (): boolean => {
      const { eip, esp } = this.awaited ?? {};
      return machine.cpu.register('eip') === eip && (esp === undefined || machine.cpu.register('esp') === esp);
    };
    cached(this.returnSites, place.eip, () => machine.onExecute(place.eip, hasArrived));
    const until = machine.clock + ticks;
    this.awaited = place;
    while (!hasArrived() && !this.ending && machine.clock < until) this.ending = endingOf(machine, this.advance(until));
    const arrived = hasArrived();
    this.awaited = undefined;
    return arrived;
  }

  private judgeCall(workload: Workload, files: Files): { violation?: AppendViolation; call: AppendFailure['call'] } {
    const { machine } = this;
    const { blockSize } = this.format.layout;
    const [returnsTo, ...given] = stackWords(machine, 6);
    const [inum, source, piece] = workload.script ? given.slice(1) : given;
    const length = Math.max(0, Math.min(MAX_CALL_BYTES, workload.script ? piece * given[4] : piece | 0));
    const fs = this.fileSystem();
    const offset = ifPresent(() => fs.inode(inum).size) ?? 0;
    const call = { inum, offset, length, before: fs.read(fs.inodeBlock(inum)), written: new Set<number>() };
    const blocks = Math.ceil(((offset % blockSize) + length) / blockSize);
    this.mainStraddles ||= !workload.script && blocks > 1;
    if (offset < 16 * MAX_CALL_BYTES)
      workload.note(inum, offset, machine.readVirtual(source, length) ?? new Uint8Array());

    this.written = call.written;
    if (!this.runTo({ eip: returnsTo, esp: machine.cpu.register('esp') + 4 }, this.ticksPerBlock * (blocks + 1)))
      return { call, violation: this.breakdown() };
    const rules = ifPresent(() => new AppendRules(this.fileSystem(), this.dinode, files, call));
    return { call, violation: rules && (rules.check() ?? this.gapIn(rules.added)) };
  }

  private breakdown(): AppendViolation {
    const { ending } = this;
    if (!ending)
      return { kind: 'hang', title: 'iappend does not return', message: 'It keeps running without getting anywhere.' };
    return {
      kind: 'panic',
      title: 'mkfs ends in the middle of iappend',
      message: `The program ${describeEnding(ending)}.`,
    };
  }

  private gapIn(added: Set<number>): AppendViolation | undefined {
    const before = this.highest;
    for (const block of added) this.highest = Math.max(this.highest, block);
    const taken = this.highest - before;
    if (!this.forbidsGaps || before === 0 || taken <= added.size) return undefined;
    return {
      kind: 'early-allocation',
      title: 'iappend allocates a block that it does not use',
      message: `It takes ${count(taken, 'block')}, up to disk block ${this.highest}, but only ${grouped(added.size)} of them join the file.`,
    };
  }
}
