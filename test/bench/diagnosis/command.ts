// Runs the built command where any exit status is a result.
import { execFile } from 'node:child_process';
import { COMMAND } from '../../support/terminal.js';

/** `status` is null if it was ended by a signal. */
export function runCommand(
  args: string[],
  cwd?: string,
): Promise<{ status: number | null; output: string; errors: string }> {
  return new Promise((resolve) => {
    const child = execFile(
      process.execPath,
      [COMMAND, ...args],
      { cwd, maxBuffer: 1 << 28 },
      (_error, output, errors) => resolve({ status: child.exitCode, output, errors }),
    );
    child.stdin.end();
  });
}
