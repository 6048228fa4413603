// What a running process has used of the host: from /proc where there is one, and otherwise from `ps`.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const HAS_PROC = existsSync('/proc/self/status');
/** The unit of the times in /proc, whatever the kernel's own tick. */
const USER_HZ = 100;
const IDLE_SETTLE_MILLISECONDS = 2000;
const IDLE_WATCH_MILLISECONDS = 5000;

function ps(pid: number, field: string): string {
  return execFileSync('ps', ['-o', `${field}=`, '-p', `${pid}`], { encoding: 'utf8' }).trim();
}

/** The most memory that it has had resident. `ps` knows only the present amount, which can be less. */
export function peakMiB(pid: number): number {
  if (!HAS_PROC) return Number(ps(pid, 'rss')) / 1024;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024;
}

/** Processor time, user and system, of all its threads. */
function cpuSeconds(pid: number): number {
  if (!HAS_PROC) {
    const parts = ps(pid, 'time').split(':');
    return parts.reduce((total, part) => total * 60 + Number(part), 0);
  }
  const afterName = readFileSync(`/proc/${pid}/stat`, 'utf8').replace(/^.*\) /, '');
  const [user, system] = afterName.split(' ').slice(11, 13).map(Number);
  return (user + system) / USER_HZ;
}

/** The share of one core that it takes once it has settled. */
export async function idlePercent(pid: number): Promise<number> {
  await sleep(IDLE_SETTLE_MILLISECONDS);
  const [cpu, start] = [cpuSeconds(pid), performance.now()];
  await sleep(IDLE_WATCH_MILLISECONDS);
  return ((cpuSeconds(pid) - cpu) / ((performance.now() - start) / 1000)) * 100;
}
