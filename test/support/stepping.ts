// Steps the debugger from its keys, and reads where it is from its screen.
import type { TestTerminal } from './terminal.js';

export const FIRST_STOP = /stopped in bmap\(ip=\/file1, bn=0\)/;

export function clockOf(screen: string) {
  return Number(/ t ([\d,]+)$/m.exec(screen)?.[1].replaceAll(',', ''));
}

/** Presses a key that moves the machine, and waits for the stop. */
export function move(terminal: TestTerminal, key: string) {
  const before = clockOf(terminal.text());
  terminal.press(key);
  return terminal.waitFor((screen) => screen.includes(' stopped in ') && clockOf(screen) !== before);
}

/** The text of the source line that is about to run. */
export function currentLine(screen: string) {
  return /^.{0,4}[▶>] *\d+ +(.*?) *[│┃|#]/m.exec(screen)?.[1];
}

export async function nextUntil(terminal: TestTerminal, statement: string) {
  for (let steps = 0; steps < 40; steps++) {
    const screen = await move(terminal, 'n');
    if (currentLine(screen) === statement) return screen;
  }
  throw new Error(`never reached ${statement}\n${terminal.text()}`);
}
