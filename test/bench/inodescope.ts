// Runs the real command as a child process, and times it from before it starts until it has ended.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { COMMAND } from '../support/terminal.js';
import type { Bench } from './row.js';
import { requireVerdict, type Workload } from './workloads.js';

const REPORT_MEMORY = fileURLToPath(new URL('report-memory.cjs', import.meta.url));

export interface Run {
  seconds: number;
  peakMiB: number;
}

export interface CommandRun extends Run {
  /** Standard output, with the time at which each line arrived. */
  lines: { text: string; milliseconds: number }[];
}

export const secondsOf = (runs: Run[]) => runs.map(({ seconds }) => seconds);
export const memoryOf = (runs: Run[]) => runs.map(({ peakMiB }) => peakMiB);

export async function inodescope(bench: Bench, args: string[], wantedStatus = 0): Promise<CommandRun> {
  const start = performance.now();
  const child = spawn(process.execPath, ['--require', REPORT_MEMORY, COMMAND, ...args], {
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    timeout: bench.timeout * 1000,
  });
  const lines: CommandRun['lines'] = [];
  const errors: Buffer[] = [];
  const memory: Buffer[] = [];
  createInterface(child.stdout).on('line', (text) => lines.push({ text, milliseconds: performance.now() - start }));
  child.stderr.on('data', (bytes) => errors.push(bytes));
  child.stdio[3].on('data', (bytes) => memory.push(bytes));
  const [status, signal] = await once(child, 'close');
  const seconds = (performance.now() - start) / 1000;
  if (status !== wantedStatus) {
    const cause = Buffer.concat(errors).toString().trim() || lines.at(-1)?.text;
    throw new Error(`inodescope ${args[0]} ended with ${signal ?? status} after ${seconds.toFixed(0)} s: ${cause}`);
  }
  return { seconds, peakMiB: Number(Buffer.concat(memory).toString()) / 1024, lines };
}

/** `inodescope run` on the workload. */
export async function runWorkload(bench: Bench, workload: Workload, ...options: string[]) {
  const run = await inodescope(bench, ['run', ...workload.target, '-c', workload.line, '--json', ...options]);
  const { console, instructions } = JSON.parse(run.lines.map(({ text }) => text).join('\n'));
  requireVerdict(workload, 'inodescope', console);
  return { ...run, console: console as string, instructions: instructions as number };
}

/** `inodescope debug --batch` with these commands. */
export function batch(bench: Bench, workload: Workload, commands: string[]): Promise<CommandRun> {
  return inodescope(bench, ['debug', ...workload.target, '--batch', ...commands.flatMap((command) => ['-x', command])]);
}

/** The commands that type shell lines and run each to the next prompt. */
export function typing(...shellLines: string[]): string[] {
  return shellLines.flatMap((line) => [`send ${line}`, 'continue']);
}

/** Runs the commands, which must take the workload to its end, and reads the clock before and after. */
export async function debugWorkload(bench: Bench, workload: Workload, commands: string[]) {
  const label = 'the clock follows';
  const when = [`echo ${label}`, 'when'];
  const run = await batch(bench, workload, [...when, ...commands, ...when]);
  const texts = run.lines.map(({ text }) => text);
  requireVerdict(workload, 'the debugger', texts.join('\n'));
  const [firstTick, lastTick] = texts
    .filter((_, index) => texts[index - 1]?.endsWith(label))
    .map((text) => Number(/\d[\d,]*/.exec(text)?.[0].replaceAll(',', '')));
  if (!(lastTick > firstTick)) throw new Error(`the clock went from ${firstTick} to ${lastTick}`);
  return { ...run, firstTick, lastTick };
}

/** Runs are comparable only if the guest did the same in each, and the machine being deterministic, the clock shows it. */
export function requireSameEnd(runs: { lastTick: number }[]): void {
  const ends = new Set(runs.map(({ lastTick }) => lastTick));
  if (ends.size > 1) throw new Error(`the runs ended at different times: ${[...ends].join(', ')}`);
}
