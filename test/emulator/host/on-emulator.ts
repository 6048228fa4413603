// Runs cases on the emulator, in the tables that guests/runner-pc.c sets up.
import type { Machine } from '../../../emulator/index.js';
import { machineFor } from '../support/build.js';
import { PC, pack, pcRunner } from './records.js';
import * as world from './world.js';

const PAGE_WORDS = world.PAGE / 4;
const FRAME_WORDS = PC.dataFrames.map((physical) => physical / 4);

/** Reaches into the machine to set up each case, since recorded inputs would cost more than the cases themselves. */
export class EmulatedUser {
  readonly machine: Machine;
  private readonly board;
  private readonly ready: Int32Array;
  private readonly before = new Uint8Array(world.WRITABLE_BYTES);
  private trap;

  constructor(options) {
    const { elf, symbols } = pcRunner();
    this.machine = machineFor(elf, options);
    this.board = Reflect.get(this.machine, 'board');
    this.machine.input({ kind: 'memory', physical: PC.input, bytes: pack([]) });
    this.machine.onExecute(symbols.next_trial, () => true);
    this.machine.run(1_000_000);
    this.ready = this.board.cpu.save();
    this.machine.onTrap((trap) => {
      this.trap = trap;
    });
  }

  run(one: world.Case): world.Outcome {
    const { machine } = this;
    this.prepare(one);
    this.trap = undefined;
    const repeats = () => !this.trap && !one.branches && machine.cpu.register('eip') === one.state[world.EIP];
    do {
      const stop = machine.run(machine.clock + 1);
      if (stop.kind !== 'time') throw new Error(`${Buffer.from(one.bytes).toString('hex')}: ${JSON.stringify(stop)}`);
    } while (repeats());

    const state = world.STATE_NAMES.map((name) => machine.cpu.register(name));
    if (this.trap) {
      ['eip', 'cs', 'eflags', 'esp', 'ss'].forEach((name, index) => {
        state[world.STATE_NAMES.indexOf(name)] = machine.readVirtual32(PC.stackTop - 20 + index * 4);
      });
    }
    const { vector, errorCode: error } = this.trap ?? {};
    return { state, vector, error, cr2: vector === 14 ? machine.cpu.register('cr2') : undefined, ...this.changes() };
  }

  private prepare(one: world.Case): void {
    const { cpu, memory } = this.board;
    this.before.set(world.BACKGROUND.subarray(0, world.WRITABLE_BYTES));
    for (const { at, bytes } of one.patches) this.before.set(bytes, at - world.DATA);
    memory.place(PC.dataFrames[0], this.before.subarray(0, world.PAGE));
    memory.place(PC.dataFrames[1], this.before.subarray(world.PAGE));
    memory.place(PC.codeFrame, world.codeOf(one));
    cpu.words.set(this.ready);
    cpu.words.set(one.state.slice(0, world.SELECTORS));
    cpu.setPrivilege(3);
    one.state.slice(world.SELECTORS).forEach((selector, segment) => {
      if (selector === 0) cpu.segments.clear(segment);
      else cpu.segments.install(segment, selector, cpu.segments.find(selector));
    });
  }

  private changes() {
    const before = new Int32Array(this.before.buffer);
    const { words } = this.board.memory.ram;
    const changed: number[][] = [];
    let digest = 0;
    for (let index = 0; index < before.length; index++) {
      const value = words[FRAME_WORDS[index >> 10] + (index & (PAGE_WORDS - 1))];
      if (value === before[index]) continue;
      digest = (Math.imul(Math.imul(digest, 31) + index, 31) + value) >>> 0;
      if (changed.length < world.LISTED_CHANGES) changed.push([world.DATA + index * 4, value >>> 0]);
    }
    return { digest, changed };
  }
}
