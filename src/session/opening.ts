// Takes a new machine to the place where the user takes over, by really running it there.
import { isTrue, parseExpression } from '../debuginfo/index.js';
import type { Halt } from './driver.js';
import { announce } from './halt-text.js';
import type { InteractiveOptions } from './options.js';
import type { Line } from './output.js';
import type { Session } from './session.js';
import type { Workbench } from './workbench.js';

export type Opening = NonNullable<InteractiveOptions['openAt']>;

/** Before this, `bmap` is only asked about directories and about the program that `exec` loads. */
const FIRST_CALL_ON_NEW_FILE = 'ip->type == 2 && ip->size == 0';

async function runToBig(bench: Workbench): Promise<Halt | undefined> {
  const { driver, debugger: debug } = bench;
  const condition = parseExpression(FIRST_CALL_ON_NEW_FILE, bench.target.kernel);
  driver.sendLine('big');
  do {
    const halt = await driver.run(debug.advance('bmap'));
    if (halt.reason.kind !== 'arrived') return halt;
  } while (!isTrue(condition, debug.context()));
  return undefined;
}

/** Returns what kept the machine from getting there, which is nothing as a rule. */
export function openAt(session: Session, opening: Opening): Promise<Line[]> {
  const { bench } = session;
  return session.move(async () => {
    let obstacle = opening === 'entry' ? undefined : await bench.driver.runToPrompt();
    if (opening === 'big') obstacle ??= await runToBig(bench);
    if (obstacle) return announce(bench, obstacle);
    bench.settle({ reason: { kind: 'arrived' }, notes: [], standstill: opening === 'prompt' ? 'prompt' : undefined });
    return [];
  });
}
