// One session owns one machine. It takes command lines, and gives back text and plain view data. The screen, batch
// mode, `run`, the lessons and the gdb server are all its clients, and this class is all that they see of it.

import type { Debugger, DebuggerStop, Operation } from '../debugger/index.js';
import type { Diagnosis } from '../explain/diagnose.js';
import { isInputError } from '../support/errors.js';
import { printableLines } from '../support/printable.js';
import { saveImage } from '../support/save-image.js';
import type { Output } from './client.js';
import { usageLine } from './command-help.js';
import { type CommandLine, parseCommand } from './command-lookup.js';
import { CommandQueue } from './command-queue.js';
import { UsageError } from './commands/arguments.js';
import { HANDLERS } from './commands/index.js';
import { completeLine } from './completion.js';
import type { SessionInspector } from './inspector.js';
import type { Opening, ReplayFinder, SessionOptions } from './options.js';
import { type OutputLine, output } from './output.js';
import { saveProgramImage } from './program-target.js';
import { runShellLines, runToOpening } from './scripted-runs.js';
import { SessionState } from './state.js';
import { isFault } from './stop-text.js';
import type { LoadedTarget } from './target.js';
import type { ViewRequest, Views } from './view-types.js';
import { buildViews } from './views/index.js';

export interface SessionDependencies {
  /** Used in place of the target that the options name. Sessions can share one. */
  target?: LoadedTarget;
  findReplay?: ReplayFinder;
}

export class Session {
  /** Whether a stop at a fault is followed by the broken rule and its cause, which takes seconds to find. */
  explainsFaults = true;
  private readonly state: SessionState;
  private readonly queue: CommandQueue;
  private interrupts = 0;

  /** The machine is at the kernel's first instruction. `open` takes it further. */
  constructor(options: SessionOptions = {}, { target, findReplay }: SessionDependencies = {}) {
    this.state = new SessionState(options, target, findReplay);
    this.queue = new CommandQueue(this.state.driver);
  }

  get inspector(): SessionInspector {
    return this.state;
  }

  /** `listener` replaces the one before. It is called every few milliseconds while the machine moves. */
  onSlice(listener: () => void): void {
    this.state.driver.onSlice = listener;
  }

  /** Whether a guest that is blocked on input waits for keys. If not, as at first, the running command ends there. */
  setInteractive(interactive: boolean): void {
    this.state.driver.interactive = interactive;
  }

  /** Runs to where the user takes over. Returns nothing, unless the guest stopped before it got there. */
  async open(opening: Opening = 'prompt'): Promise<Output[]> {
    return output('text', await this.move(() => this.diagnosing(() => runToOpening(this.state, opening))));
  }

  /** Throws an `InputError` if the guest could not take this line as input. */
  checkShellLine(line: string): void {
    this.state.console.encodeLine(line);
  }

  /** Types each line at the guest's prompt. Returns an error text if a prompt never came, such as `ifInterrupted`. */
  runShellLines(lines: string[], ifInterrupted: string): Promise<string | undefined> {
    return this.move(() => runShellLines(this.state, lines, ifInterrupted));
  }

  /** After `runShellLines` has failed: the first rule that the run broke, if it broke one. It can be interrupted. */
  diagnose(): Promise<Diagnosis | undefined> {
    const { state } = this;
    return this.move(async () => {
      const stop = state.lastStop;
      return stop && stop.blocked !== 'input'
        ? await (await import('./diagnosis.js')).diagnose(state, stop)
        : undefined;
    });
  }

  /** Bad input comes back as an `error` output. Only a fault of the debugger's own rejects. */
  async execute(line: string): Promise<Output[]> {
    if (/^\s*(#|$)/.test(line)) return [];
    let result: Output[];
    try {
      result = output('text', await this.perform(parseCommand(line)));
    } catch (error) {
      if (!isInputError(error)) throw error;
      result = output('error', [error.message]);
    }
    return [...result, ...this.takeNotices()];
  }

  /** What has happened that the user did not ask about, such as the start of a new future. */
  takeNotices(): Output[] {
    return output('notice', this.state.debugger.takeNotes());
  }

  /** For gdb, which sets breakpoints and makes operations itself. From then on the kernel cannot be rebuilt. */
  shareDebugger(): Debugger {
    this.state.servesGdb = true;
    return this.state.debugger;
  }

  /** For the console, which makes operations too, but keeps nothing that a rebuild would outdate. */
  borrowDebugger(): Debugger {
    return this.state.debugger;
  }

  /** Runs one of the shared debugger's operations, in its turn among the commands. It prints nothing. */
  drive(operation: Operation): Promise<DebuggerStop> {
    return this.move(async () => {
      const stop = await this.state.driver.run(operation);
      this.state.recordStop(stop);
      return stop;
    });
  }

  interrupt(): void {
    this.interrupts++;
    this.state.driver.interrupt();
  }

  type(keys: string): void {
    this.state.driver.type(Buffer.from(keys));
  }

  complete(line: string): Promise<string[]> {
    return this.queue.enqueue(undefined, async () => completeLine(this.state, line).map(printableLines));
  }

  views(request: ViewRequest): Views {
    return buildViews(this.state, request);
  }

  /** Stops the machine, and writes the disk as it is then to a new file. */
  save(path: string): Promise<void> {
    this.interrupt();
    const { state } = this;
    return this.move(() => {
      const { program } = state.target;
      return program ? saveProgramImage(path, state.machine, program) : saveImage(path, state.currentDisk());
    });
  }

  private move<T>(work: () => Promise<T>): Promise<T> {
    return this.queue.enqueue('endlessly', work);
  }

  /** Adds the broken rule and its cause, if the work ends with the guest at fault. */
  private async diagnosing(work: () => Promise<OutputLine[]>): Promise<OutputLine[]> {
    const before = this.state.lastStop;
    const lines = await work();
    const stop = this.state.lastStop;
    if (!stop || stop === before || !isFault(stop) || this.state.target.program || !this.explainsFaults) return lines;
    const { diagnosisOutput } = await import('./diagnosis.js');
    return [...lines, ...(await diagnosisOutput(this.state, stop, before))];
  }

  private async perform({ spec, argument }: CommandLine): Promise<OutputLine[]> {
    const { interrupts } = this;
    const work = async (): Promise<OutputLine[]> => {
      // An interrupt also calls off the steps that were waiting their turn.
      if (spec.moves && interrupts !== this.interrupts) return [];
      if (argument !== '' && !spec.usage) throw new UsageError();
      const handle = async (): Promise<OutputLine[]> => HANDLERS[spec.name](this.state, argument);
      const lines = await (spec.moves ? this.diagnosing(handle) : handle());
      return this.queue.preempting && this.state.lastStop?.reason.kind === 'interrupted' ? [] : lines;
    };
    try {
      // An interrupt is the one command that must not wait for the one before it.
      return await (spec.name === 'interrupt' ? work() : this.queue.enqueue(spec.moves, work));
    } catch (error) {
      if (error instanceof UsageError) error.message = `Usage: ${usageLine(spec)}`;
      throw error;
    }
  }
}
