// The commands given so far and what they printed, as styled lines.
import type { Output } from '../src/session/client.js';
import { expandTabs, type Line, line, span } from './text/line.js';

const KEPT_LINES = 2000;

const STYLES = { text: undefined, error: 'error', notice: 'warning' } as const;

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

const PLACE =
  /^((Temporary b|B)reakpoint \d+, .*|#\d+ .*|0x\w+\s.*|\d+\s{2,}.*|\d+\t.*|\d+: .*|Run (till|back) .*|Interrupted\.|.* \(.*\) at \S+:\d+)$/;

/** Leaves out what only repeats the panes: the frame and the source line of a stop. */
export function withoutPlace(outputs: readonly Output[]): Output[] {
  return outputs.flatMap((output) => {
    const lines = output.text.split('\n');
    const isStop = output.kind === 'text' && lines.length < 6 && lines.some((text) => /^(0x\w+\s+)?\d+\t/.test(text));
    const text = isStop ? lines.filter((piece) => !PLACE.test(piece)).join('\n') : output.text;
    return text ? { ...output, text } : [];
  });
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
