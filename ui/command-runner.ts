// Sends commands to the session and shows their output: one line in the status line, more in a pager. It also holds
// the debugger's current mode, because output must wait while the user is in one.
import type { Output, SessionClient } from '../src/session/client.js';
import type { Mode, Overlay } from './modes/mode.js';
import { Pager } from './modes/pager.js';
import { Prompt } from './modes/prompt.js';
import { TextField } from './modes/text-field.js';
import type { Key } from './terminal/keyboard.js';
import type { Size } from './terminal/terminal.js';
import { line, lineWidth, type StyledLine, span } from './text/line.js';
import { type OutputBlock, outputLines, Transcript } from './transcript.js';

export class CommandRunner {
  readonly transcript = new Transcript();
  mode?: Mode;
  /** Takes the timeline's place until the next key. */
  private message?: StyledLine;
  /** Shown when the user has left the prompt, the help or the guest's console. */
  private pendingOutput?: { title: string; blocks: OutputBlock[] };
  private readonly commandPrompt: Prompt;
  private submit = (command: string): void => this.run(command);

  constructor(
    private readonly client: SessionClient,
    private readonly redraw: () => void,
    typeIntoField: (input: string) => void,
    /** While this is true, only errors and notices are shown. All output still goes to the transcript. */
    private readonly isQuiet: () => boolean,
  ) {
    this.commandPrompt = new Prompt(new TextField(' :', typeIntoField), {
      submit: (command) => this.submit(command),
      complete: (start) => client.complete(start),
      redraw,
    });
  }

  /** Returns whether the mode has consumed the key. */
  handleKey(key: Key): boolean {
    this.message = undefined;
    const outcome = this.mode?.key(key) ?? 'pass';
    if (outcome !== 'stay') this.mode = undefined;
    return outcome !== 'pass';
  }

  /** `quiet` is for a command whose result a pane shows. Its errors are shown all the same. */
  run(command: string, quiet = false): void {
    void this.client.execute(command).then((outputs) => {
      this.transcript.addCommand(command);
      this.showOutput(`:${command}`, outputs, quiet);
      this.redraw();
    });
  }

  prompt(start: string, quiet = false, rewrite = (command: string): string => command): void {
    this.submit = (command) => this.run(rewrite(command), quiet);
    this.mode = this.commandPrompt.open(start);
  }

  showOutput(title: string, outputs: readonly Output[], quiet = false): void {
    this.transcript.add(outputLines(outputs));
    const hidesText = quiet || this.isQuiet();
    const blocks = outputs
      .filter(({ kind }) => kind !== 'place' && !(hidesText && kind === 'text'))
      .map((output) => ({ lines: outputLines([output]), command: output.command }));
    if (blocks.length > 0) this.pendingOutput = { title, blocks: [...(this.pendingOutput?.blocks ?? []), ...blocks] };
  }

  showMessage(text: string): void {
    this.message = line(' ', span(text, 'warning'));
  }

  draw(size: Size): Overlay {
    if (this.pendingOutput && (!this.mode || this.mode instanceof Pager)) {
      const { title, blocks } = this.pendingOutput;
      const lines = blocks.flatMap((block) => block.lines);
      const isOneLine = lines.length === 1 && lineWidth(lines[0]) < size.width;
      this.message = isOneLine ? line(' ', lines[0]) : undefined;
      this.mode = isOneLine ? this.mode : new Pager(title, blocks, (command) => this.run(command));
      this.pendingOutput = undefined;
    }
    const overlay = this.mode?.draw(size);
    // The first line of pending output is shown at once. It may be urgent, such as that typing has discarded history.
    const firstLine = this.pendingOutput && line(' ', this.pendingOutput.blocks[0].lines[0]);
    return { ...overlay, note: firstLine ?? overlay?.note ?? this.message };
  }
}
