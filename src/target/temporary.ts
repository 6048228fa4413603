// Temporary folders that are gone when the program ends, also by a signal.
import { chmodSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const folders = new Set<string>();

export function makeTemporary(parent = tmpdir()): string {
  const folder = realpathSync(mkdtempSync(join(parent, 'inodescope-')));
  if (folders.size === 0) listen('on');
  folders.add(folder);
  return folder;
}

export function removeTemporary(folder: string): void {
  if (!folders.delete(folder)) return;
  if (folders.size === 0) listen('off');
  // The retries outlast a build that is being ended at the same moment.
  const remove = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 5, retryDelay: 50 });
  try {
    remove();
  } catch {
    try {
      unlock(folder);
      remove();
    } catch {
      // A folder that cannot be removed is no reason to lose the result of the work that was done in it.
    }
  }
}

/** A build may have left folders that cannot be written. */
function unlock(folder: string): void {
  chmodSync(folder, 0o700);
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) unlock(join(folder, entry.name));
  }
}

function listen(how: 'on' | 'off'): void {
  process[how]('exit', removeAll);
  for (const signal of SIGNALS) process[how](signal, onSignal);
}

function removeAll(): void {
  for (const folder of folders) removeTemporary(folder);
}

/** Listening has kept the signal from ending the program, so it is sent again once nobody listens. */
function onSignal(signal: NodeJS.Signals): void {
  removeAll();
  if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
}
