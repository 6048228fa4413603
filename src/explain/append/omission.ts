// What no edit of a line can repair: a statement that is not there. It shows as a variable that is read before it is
// set, a change that never reaches the image, a word that nobody sets, or a loop whose test never changes.
import { ESP } from '../../debuginfo/guest.js';
import { append } from '../../debuginfo/maps.js';
import type { ImageWord } from '../../monitor/append/rules.js';
import type { ImageCall } from '../../monitor/append/runner.js';
import { STORE } from '../../target/program/memory-map.js';
import { LACKS } from '../chain.js';
import type { Recording } from '../recording.js';
import { type Activation, type MemoryAccess, resultOf, type Step, wordOf } from '../step.js';

/** With `isMissing`, the fault is not that step's but its function's. */
export interface Omission {
  step: Step;
  note: string;
  isMissing?: true;
  /** Set if all that speaks for it is a word that nobody has set. A wrong index has that effect too. */
  isWeak?: boolean;
}

/** `seen` is the step that has made the wrong value, or else the one at which the call went no further. */
interface Traced {
  seen?: Step;
  omission?: Omission;
}

const ENDLESS_ROUNDS = 5;

const covers = (access: MemoryAccess | undefined, address: number): boolean =>
  access !== undefined && address >= access.address && address < access.address + access.bytes.length;

const missing = (step: Step | undefined, note?: string): Omission | undefined =>
  step && { step, note: note ?? LACKS, isMissing: true, isWeak: note === undefined };

export class Omissions {
  private readonly own: Step[];

  /** Only the steps that `isOwn` accepts are blamed. Any other stands for the call that has led to it. */
  constructor(
    private readonly recording: Recording,
    private readonly isOwn: (step: Step) => boolean,
    private readonly imageCalls: ImageCall[],
    private readonly blockSize: number,
  ) {
    this.own = recording.steps.filter(isOwn);
  }

  /** `word` is the one that is wrong in the image, if the call has returned. */
  find(word: ImageWord | undefined): Traced {
    const traced = word
      ? this.trace(word)
      : { seen: this.ownStep(this.recording.steps.at(-1)), omission: this.endlessLoop() };
    const unset = this.own.find(({ origin, effects }) => origin === 'unset' && effects.mnemonic !== 'pop');
    return unset ? { ...traced, omission: { step: unset, note: 'reads a variable that nothing has set' } } : traced;
  }

  private ownStep(step: Step | undefined): Step | undefined {
    let found = step;
    while (found && !this.isOwn(found)) found = found.activation.call;
    return found;
  }

  /** The outermost test that is made again and again, if it is always given the same numbers. */
  private endlessLoop(): Omission | undefined {
    const operands = ({ inputs: [test] }: Step): string =>
      `${test?.load && wordOf(test.load)} ${test?.inputs.map(resultOf)}`;
    for (const activation of activationsOf(this.recording.steps.at(-1)).reverse()) {
      const tests = new Map<number, Step[]>();
      for (const step of this.own) {
        if (step.activation === activation && step.effects.flow === 'branch') append(tests, step.effects.address, step);
      }
      const rounds = [...tests.values()].find(({ length }) => length >= ENDLESS_ROUNDS);
      if (!rounds) continue;
      const isConstant = new Set(rounds.map(operands)).size === 1;
      return isConstant ? missing(rounds[0], 'nothing in its loop changes what the loop tests') : undefined;
    }
    return undefined;
  }

  private trace(word: ImageWord): Traced {
    const write = this.callsWith(word).findLast(({ direction }) => direction === 'write');
    const lost = this.lostStore(word) ?? this.lostTable(word);
    if (lost) {
      const note = `makes the change in memory, and disk block ${word.block} is not written afterwards`;
      return { seen: lost, omission: { step: lost, note } };
    }
    if (write) return this.traceWritten(word, write.address, this.recording.stepAt(write.time));
    const home = this.homeOf(word);
    return { omission: word.role === 'data' ? undefined : missing(this.workerOn(word, home ? [home] : [])) };
  }

  /** Follows the word back from the buffer that was written, through its copies and through the image. */
  private traceWritten(word: ImageWord, first: number, writing: Step | undefined): Traced {
    const homes: number[] = [];
    const seen = this.ownStep(writing);
    for (let [address, reader] = [first, writing]; reader; ) {
      const writer = this.recording.writerOf(address, reader.time);
      // Above the outermost frame lie the caller's bytes.
      const owner = activationsOf(reader).find(({ stackPointer }) => address < stackPointer);
      if (address < STORE) homes.push(address);
      if (owner && (!writer || writer.time < owner.start)) {
        return {
          seen,
          omission: missing(
            this.own.findLast(({ activation }) => activation === owner),
            'writes bytes to the image that it has never set',
          ),
        };
      }
      if (!writer?.store && address < STORE) return { seen: this.ownStep(reader) };
      // It is as the image had it, or has only been cleared.
      if (!writer?.store || (writer.callee !== undefined && !writer.load)) {
        // The old root is for whoever has made the new table to put in it.
        const maker = word.role === 'pointers' && word.expected ? this.ownStep(writer) : undefined;
        return { seen, omission: missing(maker ?? this.workerOn(word, homes)) };
      }
      if (writer.callee === undefined || !writer.load) {
        const isSame = writer.replaced === resultOf(writer) && this.isOwn(writer);
        return {
          seen: this.ownStep(writer),
          omission: isSame ? missing(writer, 'stores the value that was there before') : undefined,
        };
      }
      [address, reader] = [writer.load.address + address - writer.store.address, writer];
    }
    return { seen };
  }

  /** The reads and writes that take the word along, each with its address in the program's buffer. */
  private callsWith({ block, offset }: ImageWord): (ImageCall & { address: number })[] {
    const at = block * this.blockSize + offset;
    return this.imageCalls
      .filter((call) => at >= call.offset && at < call.offset + call.length)
      .map((call) => ({ ...call, address: call.buffer + at - call.offset }));
  }

  /** Where the program works on the word: in the buffer that it is first read to, or for an inode in a copy of that. */
  private homeOf(word: ImageWord): number | undefined {
    const read = this.callsWith(word).find(({ direction }) => direction === 'read');
    if (!read || word.within.length === this.blockSize) return read?.address;
    const { load, store } =
      this.recording.steps.find(
        (step) => step.callee !== undefined && step.time > read.time && covers(step.load, read.address),
      ) ?? {};
    return load && store ? store.address + read.address - load.address : read.address;
  }

  /** A store to the program's copy of the word, after the block was last read or written and before the buffer's next use. */
  private lostStore(word: ImageWord): Step | undefined {
    const [home, last] = [this.homeOf(word), this.callsWith(word).at(-1)];
    if (home === undefined || !last) return undefined;
    const reuse = this.imageCalls.find(
      ({ direction, time, buffer }) =>
        direction === 'read' && time > last.time && buffer === last.buffer && last.address === home,
    );
    const isChange = (step: Step): boolean =>
      step.callee === undefined
        ? this.isAssignment(step)
        : word.role === 'data' && (step.load?.address ?? STORE) < STORE;
    const isInTime = ({ time }: Step): boolean => time > last.time && time < (reuse?.time ?? Number.POSITIVE_INFINITY);
    return this.ownStep(
      this.recording.steps.find((step) => covers(step.store, home) && isInTime(step) && isChange(step)),
    );
  }

  /** A new table is filled before it is read or written. Its slot is known by its right value, or by going unused. */
  private lostTable(word: ImageWord): Step | undefined {
    const calls = this.callsWith(word);
    if (word.role !== 'pointers' || calls[0]?.direction !== 'read') return undefined;
    const isLost = (step: Step): boolean =>
      word.expected === undefined
        ? step.users.length === 0 && step.inputs.length > 0
        : resultOf(step) === word.expected;
    const isFilling = (step: Step): boolean => this.isAssignment(step) && step.replaced === 0 && isLost(step);
    return this.own.findLast((step) => step.time < calls[0]?.time && isFilling(step));
  }

  private isAssignment(step: Step): boolean {
    return (
      this.isOwn(step) &&
      step.store !== undefined &&
      step.effects.store?.base !== ESP &&
      step.replaced !== resultOf(step)
    );
  }

  /** The function that works on the inode's pointers, or on that table, is the one whose job it would have been. */
  private workerOn({ role, offset, within }: ImageWord, homes: number[]): Step | undefined {
    const starts = homes.map((home) => home - (offset - within.offset));
    const touches = (access: MemoryAccess | undefined): boolean =>
      access !== undefined && starts.some((start) => access.address >= start && access.address < start + within.length);
    const isByPointer = ({ activation, addressInputs }: Step, access: MemoryAccess | undefined): boolean =>
      touches(access) && (addressInputs.length > 1 || (access?.address ?? 0) > activation.stackPointer);
    const workers = role === 'pointers' ? this.own.filter((step) => step.callee === undefined) : [];
    const outermost = this.own[0];
    const inner = workers.filter(({ activation }) => activation !== outermost.activation);
    return (
      inner.findLast((step) => isByPointer(step, step.store)) ??
      inner.findLast((step) => isByPointer(step, step.load)) ??
      outermost
    );
  }
}

/** Innermost first. */
function activationsOf(step: Step | undefined): Activation[] {
  const activations: Activation[] = [];
  for (let at = step; at; at = at.activation.call) activations.push(at.activation);
  return activations;
}
