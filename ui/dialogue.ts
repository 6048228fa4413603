// The user's conversation with the session: commands go out, and answers come back as a message or a sheet.
import type { Output, SessionClient } from '../src/session/client.js';
import { Answer } from './modes/answer.js';
import type { Mode, Overlay } from './modes/mode.js';
import { Prompt } from './modes/prompt.js';
import { TextField } from './modes/text-field.js';
import type { Key } from './terminal/keyboard.js';
import type { Size } from './terminal/terminal.js';
import { type Line, line, lineWidth, span } from './text/line.js';
import { outputLines, Transcript } from './transcript.js';

export class Dialogue {
  readonly transcript = new Transcript();
  mode?: Mode;
  /** Takes the timeline's place until the next key. */
  private message?: Line;
  /** An answer that waits for the user to leave the prompt, the help or the guest's console. */
  private answer?: { title: string; lines: Line[] };
  private readonly commandPrompt: Prompt;
  private promptIsQuiet = false;

  constructor(
    private readonly client: SessionClient,
    private readonly redraw: () => void,
    typeIntoField: (input: string) => void,
    /** While this holds, only errors and notices come to the front. */
    private readonly isHushed: () => boolean,
  ) {
    this.commandPrompt = new Prompt(new TextField(' :', typeIntoField), {
      submit: (command) => this.run(command, this.promptIsQuiet),
      complete: (start) => client.complete(start),
      redraw,
    });
  }

  /** Says whether the key is used up. */
  takeKey(key: Key): boolean {
    this.message = undefined;
    const outcome = this.mode?.key(key) ?? 'pass';
    if (outcome !== 'stay') this.mode = undefined;
    return outcome !== 'pass';
  }

  /** `quiet` is for a command whose answer a pane shows. Its errors are shown all the same. */
  run(command: string, quiet = false): void {
    void this.client.execute(command).then((outputs) => {
      this.transcript.addCommand(command);
      this.hear(`:${command}`, outputs, quiet);
      this.redraw();
    });
  }

  prompt(start: string, quiet = false): void {
    this.promptIsQuiet = quiet;
    this.mode = this.commandPrompt.open(start);
  }

  hear(title: string, outputs: readonly Output[], quiet = false): void {
    this.transcript.add(outputLines(outputs));
    const hidesText = quiet || this.isHushed();
    const lines = outputLines(outputs.filter(({ kind }) => kind !== 'place' && !(hidesText && kind === 'text')));
    if (lines.length > 0) this.answer = { title, lines: [...(this.answer?.lines ?? []), ...lines] };
  }

  say(text: string): void {
    this.message = line(' ', span(text, 'warning'));
  }

  draw(size: Size): Overlay {
    if (this.answer && (!this.mode || this.mode instanceof Answer)) {
      const { title, lines } = this.answer;
      const isBrief = lines.length === 1 && lineWidth(lines[0]) < size.width;
      this.message = isBrief ? line(' ', lines[0]) : undefined;
      this.mode = isBrief ? this.mode : new Answer(title, lines);
      this.answer = undefined;
    }
    const overlay = this.mode?.draw(size);
    // The start of a waiting answer is shown at once: typing in the past, say, has just begun a new future.
    return { ...overlay, note: this.answer ? line(' ', this.answer.lines[0]) : (overlay?.note ?? this.message) };
  }
}
