// Runs that no debugger command asks for: to the place where the user takes over, and through the lines of `run -c`.
import { isTrue, parseExpression } from '../debuginfo/index.js';
import { printableLines } from '../support/printable.js';
import type { SessionStop } from './driver.js';
import type { Opening } from './options.js';
import type { OutputLine } from './output.js';
import type { SessionState } from './state.js';
import { blockedText, faultText, reportStop } from './stop-text.js';

/** Ample time for `panic` to print its message. */
const PANIC_MESSAGE_TICKS = 2_000_000;
/** Before this, `bmap` is only asked about directories and about the program that `exec` loads. */
const FIRST_CALL_ON_NEW_FILE = 'ip->type == 2 && ip->size == 0';

async function runToBig(state: SessionState): Promise<SessionStop | undefined> {
  const { driver, debugger: debug } = state;
  const condition = parseExpression(FIRST_CALL_ON_NEW_FILE, state.target.kernel);
  driver.sendLine('big');
  do {
    const stop = await driver.run(debug.advance('bmap'));
    if (stop.reason.kind !== 'arrived') return stop;
  } while (!isTrue(condition, debug.context()));
  return undefined;
}

export async function runToOpening(state: SessionState, opening: Opening): Promise<OutputLine[]> {
  if (state.target.program) {
    const stop = await state.driver.run(state.debugger.advance('main'));
    const lines = reportStop(state, stop);
    return stop.reason.kind === 'arrived' ? [] : lines;
  }
  let earlyStop = opening === 'entry' ? undefined : await state.driver.runToPrompt();
  if (opening === 'big') earlyStop ??= await runToBig(state);
  if (earlyStop) return reportStop(state, earlyStop);
  state.recordStop({ reason: { kind: 'arrived' }, notes: [], blocked: opening === 'prompt' ? 'prompt' : undefined });
  return [];
}

async function explainStop(state: SessionState, stop: SessionStop, ifInterrupted: string): Promise<string[]> {
  if (stop.blocked) return blockedText(state, stop);
  if (stop.reason.kind !== 'fault') {
    const running = state.probes.currentProcess();
    const process = running ? `, ${running.name} (pid ${running.pid})` : '';
    return [`${ifInterrupted}, in ${state.debugger.frame().function}${process}`];
  }
  const explanation = faultText(state, stop.reason.message);
  if (stop.reason.fault === 'panic') {
    await state.driver.run(state.debugger.goto(state.machine.clock + PANIC_MESSAGE_TICKS), 'timed');
  }
  return explanation;
}

export async function runShellLines(
  state: SessionState,
  lines: string[],
  ifInterrupted: string,
): Promise<string | undefined> {
  let earlyStop = await state.driver.runToPrompt();
  for (const line of lines) {
    if (earlyStop) break;
    state.driver.sendLine(line);
    earlyStop = await state.driver.runToPrompt();
  }
  if (earlyStop) state.recordStop(earlyStop);
  if (earlyStop?.reason.kind === 'power-off') return undefined;
  return earlyStop && printableLines((await explainStop(state, earlyStop, ifInterrupted)).join('\n'));
}
