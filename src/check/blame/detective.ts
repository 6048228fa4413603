// Answers questions about the system call that has just gone wrong, by running it again under watchpoints.
// The machine is deterministic, so that is the same run. Afterwards the machine is where it was.
import { backtrace } from '../../debugger/stack/backtrace.js';
import { Target } from '../../debugger/target.js';
import type { DebugInfo } from '../../debuginfo/index.js';
import { Probes } from '../../probes/index.js';
import type { Computer, Moment } from '../guest/computer.js';
import type { Place } from '../report.js';

/** A moment with the kernel's call stack, innermost first. */
export interface Scene {
  moment: Moment;
  stack: Place[];
}

export interface Watch {
  virtual: number;
  length: number;
  kind: 'read' | 'write' | 'any';
  /** Asked just after each access. */
  counts?: () => boolean;
}

/** Functions that only do as they are told. The line that matters is the one that called them. */
const SERVANTS = new Set(
  [
    'panic memmove memcpy memset stosb stosl inb outb insl outsl insw outsw xchg readeflags cli sti',
    'bread bget brelse bwrite bzero balloc bfree zero_block evict make_newest log_write',
    'iderw idestart idewait ideintr ide_submit ide_start ide_wait ide_check',
    'acquire release acquiresleep releasesleep holding holdingsleep lock unlock pushcli popcli sleep sched mycpu myproc',
  ].flatMap((names) => names.split(' ')),
);
/** Compilers leave some instructions without a line. One that has a line is never far. */
const LOOK_BACK_TICKS = 6;
const MAX_SCENES = 400;

export class Detective {
  readonly target: Target;

  constructor(
    private readonly computer: Computer,
    readonly info: DebugInfo,
  ) {
    const { machine } = computer;
    this.target = new Target(machine, info, new Map(), new Probes(machine, info, { trace: false }));
  }

  /** The times just before each instruction that made one of these accesses. */
  accesses(watches: readonly Watch[]): number[] {
    const { machine } = this.computer;
    const ranges = watches.flatMap((watch) =>
      (this.target.physicalRanges(watch.virtual, watch.length) ?? []).map((range) => ({ ...watch, ...range })),
    );
    return this.repeat((times) =>
      ranges.map(({ physical, length, kind, counts }) =>
        machine.onAccess(physical, length, kind, () => {
          if (counts?.() ?? true) times.push(machine.clock - 1);
        }),
      ),
    );
  }

  /** The times at which a function was entered. `look` is called at each. */
  calls(name: string, look?: () => void): number[] {
    const { machine } = this.computer;
    return this.repeat((times) =>
      this.info.functionEntries(name).map((address) =>
        machine.onExecute(address, () => {
          times.push(machine.clock);
          look?.();
        }),
      ),
    );
  }

  /** The earliest of these times whose stack fits. */
  find(times: readonly number[], fits: (stack: Place[]) => boolean = () => true): Scene | undefined {
    return this.awayFromPresent(() => {
      for (const time of times.slice(0, MAX_SCENES)) {
        this.runTo(time);
        let scene = this.present();
        for (let back = 1; scene.stack[0]?.line === 0 && back <= LOOK_BACK_TICKS; back++) {
          this.runTo(time - back);
          scene = this.present();
        }
        if (fits(scene.stack)) return scene;
      }
      return undefined;
    });
  }

  /** A quick test for a watch that is hit often: whether the instruction is a servant's. */
  get isServing(): boolean {
    return SERVANTS.has(this.info.inlineChainAt(this.target.pc).at(-1)?.name ?? '');
  }

  present(): Scene {
    const all = backtrace(this.target).filter(({ user }) => !user);
    // What panic itself has begun to do is of no interest.
    const frames = all.slice(
      Math.max(
        0,
        all.findIndex((frame) => frame.function === 'panic'),
      ),
    );
    const stack = frames.map(({ file = '', line = 0, function: name }) => ({ file, line, function: name }));
    return { moment: this.computer.moment(), stack };
  }

  private repeat(listen: (times: number[]) => (() => void)[]): number[] {
    const end = this.computer.machine.clock;
    return this.awayFromPresent(() => {
      const times: number[] = [];
      const removers = listen(times);
      this.runTo(end);
      for (const remove of removers) remove();
      return times;
    });
  }

  private awayFromPresent<T>(work: () => T): T {
    const { machine, runStart } = this.computer;
    const present = machine.save();
    machine.restore(runStart);
    try {
      return work();
    } finally {
      machine.restore(present);
    }
  }

  private runTo(time: number): void {
    const { machine, runStart } = this.computer;
    if (machine.clock > time) machine.restore(runStart);
    while (machine.clock < time) {
      const { kind } = machine.run(time);
      if (kind === 'unsupported' || kind === 'triple-fault') return;
    }
  }
}

/** The innermost place that is not a servant's. */
export function culprit(stack: readonly Place[] = []): Place | undefined {
  return stack.find((place) => place.line > 0 && !SERVANTS.has(place.function ?? ''));
}

export function runs(stack: readonly Place[], name: string): boolean {
  return stack.some((place) => place.function === name);
}

/** Whether bmap itself is at work, or a helper of its own, and not the allocator or the cache on its behalf. */
export function isMapping(stack: readonly Place[]): boolean {
  return runs(stack, 'bmap') && culprit(stack) === stack[0];
}

export function stackText(stack: readonly Place[]): string {
  const end = stack.findIndex((place) => place.function === 'syscall');
  const shown = stack.slice(0, end > 0 ? end : undefined).slice(0, 10);
  return `call stack: ${shown.map(({ function: name, file, line }) => (line ? `${name} (${file}:${line})` : name)).join(' ← ')}`;
}
