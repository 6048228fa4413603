// The commands given so far and what they printed, as styled lines.
import type { Output } from '../src/session/client.js';
import { expandTabs, type Line, line, span } from './text/line.js';

const KEPT_LINES = 2000;

const STYLES = { text: undefined, place: 'faint', error: 'error', notice: 'warning' } as const;

export function outputLines(outputs: readonly Output[]): Line[] {
  return outputs.flatMap(({ kind, text }) =>
    text
      .replace(/\n$/, '')
      .split('\n')
      .map((piece, index) =>
        line(span((kind === 'error' && index === 0 ? '! ' : '') + expandTabs(piece), STYLES[kind])),
      ),
  );
}

export class Transcript {
  lines: readonly Line[] = [];

  addCommand(command: string): void {
    this.add([line(span(':', 'key'), span(command, 'strong'))]);
  }

  add(lines: readonly Line[]): void {
    this.lines = [...this.lines, ...lines].slice(-KEPT_LINES);
  }
}
