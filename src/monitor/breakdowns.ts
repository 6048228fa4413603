// Violations for a kernel that panics or stops. Which kind a panic is follows from where it is called.
import type { MachineStop, Trap } from '../../emulator/index.js';
import { explainFault, explainPanic } from '../debugger/faults.js';
import { Target } from '../debugger/target.js';
import { currentFrame } from '../debuginfo/index.js';
import { Probes } from '../probes/index.js';
import { grouped, shortHex } from '../support/text.js';
import { diskSpaceEvidence, isDiskFull } from './disk-space.js';
import type { Monitors } from './monitors.js';
import { nextLogical, type Task } from './task.js';
import type { ViolationReport } from './violation.js';

/** `asleep`: nothing is left that could wake the process. `endless`: it runs without getting anywhere. */
export type Breakdown = 'asleep' | 'endless' | MachineStop;

/** This much work without a disk request is endless. A scan of the whole bitmap of a 128 MiB disk is a twentieth of it. */
export const MAX_QUIET_TICKS = 100_000_000;

const EXCEPTIONS: Record<number, string> = { 0: 'division by zero', 13: 'protection fault', 14: 'page fault' };

function targetOf({ machine, kernel: { info } }: Monitors): Target {
  return new Target(machine, info, new Map(), new Probes(machine, info, { trace: false }));
}

function callStack({ kernel: { info, guest } }: Monitors): { names: string[]; evidence: string[] } {
  const all = info.backtrace(currentFrame(guest), guest, 8);
  // The first instruction of xv6's panic belongs to an inlined cli().
  const frames = all.slice(
    Math.max(
      0,
      all.findIndex((frame) => frame.function === 'panic'),
    ),
  );
  const end = frames.findIndex((frame) => frame.function === 'syscall');
  const shown = frames.slice(0, end > 0 ? end : undefined);
  const text = shown.map(({ function: name, file, line }) => (line ? `${name} (${file}:${line})` : name)).join(' ← ');
  return { names: frames.map((frame) => frame.function), evidence: text ? [`call stack: ${text}`] : [] };
}

/** For a CPU at the first instruction of `panic`. */
export function describePanic(monitors: Monitors, { transfer }: Task): ViolationReport {
  const reason = explainPanic(targetOf(monitors));
  const words = reason.kind === 'fault' ? reason.message : 'panic';
  const { names, evidence } = callStack(monitors);
  const panic = { certainty: 'error' as const, seen: `leads to "${words}"`, evidence: [words, ...evidence] };
  const { fs, layouts } = monitors.watched ?? {};
  if (names[1] === 'log_write' && fs && fs.uncommitted().length > 0) {
    const message = 'One operation changes more blocks than the log keeps room for, so the kernel panics.';
    return { ...panic, kind: 'transaction-too-big', title: 'A transaction outgrows the log', message };
  }
  if (names[1] === 'balloc' && (!fs || isDiskFull(fs))) {
    const message = 'balloc finds no free block, so the kernel panics.';
    const evidence = [...panic.evidence, ...(fs ? diskSpaceEvidence(fs, transfer) : [])];
    return { ...panic, kind: 'disk-full', title: 'The disk runs out of blocks', message, evidence };
  }
  const logical = transfer?.direction === 'write' ? nextLogical(transfer) : 0;
  if (names[1] === 'bmap' && layouts?.isConfirmed && logical >= layouts.layout.maxBlocks) {
    const message = `writei lets the file grow to logical block ${grouped(logical)}, but bmap has no way to map it.`;
    const title = 'A file may grow further than bmap can map';
    return { ...panic, kind: 'out-of-range', title, message, blame: 'offence' };
  }
  return { ...panic, kind: 'panic', title: words, message: 'The kernel panics.', evidence };
}

/** A kernel may take page faults on purpose, so this is only the first step of the panic that may follow. */
export function describeException({ vector, fromEip }: Trap, now: number): ViolationReport {
  const name = EXCEPTIONS[vector] ?? `fault with vector ${vector}`;
  const message = `The instruction at ${shortHex(fromEip)} raises a ${name}.`;
  return {
    kind: 'panic',
    certainty: 'suspect',
    title: `A ${name} in the kernel`,
    message,
    value: { time: now - 1 },
    seen: `raises a ${name}`,
    blame: vector === 0 ? 'seen' : undefined,
  };
}

export function describeBreakdown(monitors: Monitors, breakdown: Breakdown): ViolationReport {
  const hang = { kind: 'hang', certainty: 'error', title: 'The kernel hangs' } as const;
  if (breakdown === 'asleep') {
    return { ...hang, message: 'The process sleeps, and nothing is left that could wake it.', seen: 'never returns' };
  }
  const { evidence } = callStack(monitors);
  if (breakdown === 'endless') {
    return {
      ...hang,
      message: 'The guest keeps running without getting anywhere.',
      seen: 'is repeated',
      evidence,
      blame: 'loop',
    };
  }
  if (breakdown.kind === 'power-off') {
    return { ...hang, title: 'The machine stops', message: 'The kernel turns the machine off.', evidence };
  }
  const reason = explainFault(targetOf(monitors), breakdown);
  const [message, ...rest] = (reason?.kind === 'fault' ? reason.message : '').split('\n');
  const kind = breakdown.kind === 'frozen' ? 'hang' : 'panic';
  return {
    kind,
    certainty: 'error',
    title: 'The machine stops',
    message,
    blame: kind === 'hang' ? 'loop' : undefined,
    evidence: [...rest, ...evidence],
  };
}
