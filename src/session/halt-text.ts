// What is said when the machine stops: in gdb's words wherever gdb has some, and in a few for the status line.
import type { Breakpoint } from '../debugger/index.js';
import { backtraceText } from './commands/stack.js';
import type { Halt } from './driver.js';
import { asPlace, type Line } from './output.js';
import { displayName, displayValue, frameText, recordValue, sourceLineText } from './value-text.js';
import type { Workbench } from './workbench.js';

export function breakpointKind({ spec }: Breakpoint): 'breakpoint' | 'watchpoint' | 'catchpoint' {
  if (spec.kind === 'code') return 'breakpoint';
  return spec.kind === 'catch' ? 'catchpoint' : 'watchpoint';
}

/** "Breakpoint 1", "Temporary catchpoint 2" */
export function breakpointTitle(breakpoint: Breakpoint): string {
  const title = `${breakpoint.temporary ? 'temporary ' : ''}${breakpointKind(breakpoint)} ${breakpoint.id}`;
  return title[0].toUpperCase() + title.slice(1);
}

/** What a breakpoint is set on, without the command that set it. */
export function breakpointSubject(breakpoint: Breakpoint): string {
  return breakpoint.description.replace(/^(catch|[ra]?watch) /, '');
}

export function standstillText(bench: Workbench, halt: Halt): string[] {
  if (halt.standstill === 'prompt') return ['The guest is at its prompt, with nothing left to run.'];
  const view = bench.probes.processes();
  const sleepers = 'missing' in view ? [] : view.processes.filter((process) => process.sleepsOn);
  if (halt.standstill === 'input') {
    const reader = sleepers.find((process) => process.channel === 'console');
    return [`${reader?.name ?? 'The guest'} is waiting for input from the console.`];
  }
  return [
    'The guest hangs: every process sleeps, and nothing is left to wake one.',
    ...sleepers.map(({ pid, name, sleepsOn }) => `  ${name} (pid ${pid}) sleeps on ${sleepsOn}`),
  ];
}

export function faultText(bench: Workbench, message: string): string[] {
  return [...message.split('\n'), ...backtraceText(bench)];
}

export function reasonText(bench: Workbench, halt: Halt): Line[] {
  if (halt.standstill) return standstillText(bench, halt);
  const { reason } = halt;
  if (reason.kind === 'fault') return faultText(bench, reason.message);
  const frame = bench.debugger.frame();
  const placeAfter = (lead: string): Line[] => asPlace([lead + frameText(frame), ...sourceLineText(frame)]);
  const place = placeAfter('');
  switch (reason.kind) {
    case 'step':
      return reason.newFrame || place.length === 1 ? place : asPlace(sourceLineText(frame, true));
    case 'breakpoint': {
      const { breakpoint, change, detail } = reason;
      const title = breakpointTitle(breakpoint);
      if (breakpointKind(breakpoint) !== 'watchpoint') {
        return placeAfter(`${title}${detail ? ` (${detail})` : ''}, `);
      }
      const values = change ? [`Old value = ${change.old}`, `New value = ${change.new}`] : [];
      return [`${title}: ${breakpointSubject(breakpoint)}`, ...(detail ? [detail] : []), ...values, ...place];
    }
    case 'finish':
      return reason.value ? [...place, `Value returned is ${recordValue(bench, reason.value)}`] : place;
    case 'expansion':
      return placeAfter(`Expansion (${reason.detail}), `);
    case 'wrote':
      return [reason.detail, ...place];
    case 'history-start':
      return ['No more reverse-execution history.', ...place];
    case 'interrupted':
      return [{ place: 'Interrupted.' }, ...place];
    default:
      return place;
  }
}

export function displaysText(bench: Workbench, displays = bench.displays): string[] {
  return displays.flatMap((display) => {
    const value = displayValue(bench, display);
    return value === undefined ? [] : [`${display.id}: ${displayName(display)} = ${value}`];
  });
}

/** Makes the halt the session's present, and returns all there is to say about it. */
export function announce(bench: Workbench, halt: Halt): Line[] {
  bench.settle(halt);
  return [...halt.notes, ...reasonText(bench, halt), ...asPlace(displaysText(bench))];
}

export function shortReason(halt: Halt | undefined): string {
  if (!halt) return '';
  if (halt.standstill)
    return { prompt: 'at the prompt', input: 'waiting for input', deadlock: 'hung' }[halt.standstill];
  const { reason } = halt;
  switch (reason.kind) {
    case 'breakpoint':
      return breakpointTitle(reason.breakpoint).toLowerCase() + (reason.detail ? `: ${reason.detail}` : '');
    case 'fault':
      return reason.message.split('\n')[0];
    case 'history-start':
      return 'start of history';
    case 'wrote':
      return 'last write';
    case 'arrived':
    case 'done':
      return '';
    default:
      return reason.kind;
  }
}
