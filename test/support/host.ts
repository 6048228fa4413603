import { spawnSync } from 'node:child_process';

/** Skips the running test, with the reason, on a host that lacks something. In CI the lack is a failure. */
export function requireHost(context, available: boolean, reason: string) {
  if (available) return;
  if (process.env.CI) throw new Error(`CI may not skip this test: ${reason}`);
  context.skip(reason);
}

export function requireCommand(context, command: string) {
  requireHost(context, spawnSync(command, ['--version']).status === 0, `${command} is not installed`);
}
