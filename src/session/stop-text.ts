// The text for a stop: in full for the transcript, in gdb's words where gdb has some, and in short for the status line.
import type { Breakpoint } from '../debugger/index.js';
import { backtraceText } from './commands/stack.js';
import type { SessionStop } from './driver.js';
import { asPlace, type OutputLine } from './output.js';
import type { SessionState } from './state.js';
import { displayName, displayValue, frameText, recordValue, sourceLineText } from './value-text.js';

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

/** Whether `catch fault` has stopped the machine. */
export function isCaught({ reason }: SessionStop): boolean {
  return (
    reason.kind === 'breakpoint' && reason.breakpoint.spec.kind === 'catch' && reason.breakpoint.spec.event === 'fault'
  );
}

export function isFault(stop: SessionStop): boolean {
  return stop.reason.kind === 'fault' || stop.blocked === 'deadlock' || isCaught(stop);
}

export function blockedText(state: SessionState, stop: SessionStop): string[] {
  if (stop.blocked === 'prompt') return ['The guest is at its prompt, with nothing left to run.'];
  const sleepers = state.console.processes().filter((process) => process.sleepsOn);
  if (stop.blocked === 'input') {
    const reader = sleepers.find((process) => process.channel === 'console');
    return [`${reader?.name ?? 'The guest'} is waiting for input from the console.`];
  }
  return [
    'The guest hangs: every process sleeps, and nothing is left to wake one.',
    ...sleepers.map(({ pid, name, sleepsOn }) => `  ${name} (pid ${pid}) sleeps on ${sleepsOn}`),
  ];
}

export function faultText(state: SessionState, message: string): string[] {
  return [...message.split('\n'), ...backtraceText(state)];
}

export function reasonText(state: SessionState, stop: SessionStop): OutputLine[] {
  if (stop.blocked) return blockedText(state, stop);
  const { reason } = stop;
  if (reason.kind === 'fault') return faultText(state, reason.message);
  const frame = state.debugger.frame();
  const placeAfter = (lead: string): OutputLine[] => asPlace([lead + frameText(frame), ...sourceLineText(frame)]);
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
      return reason.value ? [...place, `Value returned is ${recordValue(state, reason.value)}`] : place;
    case 'expansion':
      return placeAfter(`Expansion (${reason.detail}), `);
    case 'wrote':
      return [reason.detail, ...place];
    case 'killed':
      return [reason.message, ...place];
    case 'power-off':
      if (reason.status !== undefined) return [`The program has exited with status ${reason.status}.`];
      return ['The guest has turned the machine off.'];
    case 'history-start':
      return ['No more reverse-execution history.', ...place];
    case 'interrupted':
      return [{ place: 'Interrupted.' }, ...place];
    default:
      return place;
  }
}

export function displaysText(state: SessionState, displays = state.displays): string[] {
  return displays.flatMap((display) => {
    const value = displayValue(state, display);
    return value === undefined ? [] : [`${display.id}: ${displayName(display)} = ${value}`];
  });
}

/** Records the stop as the session's latest, and returns the lines that describe it. */
export function reportStop(state: SessionState, stop: SessionStop): OutputLine[] {
  state.recordStop(stop);
  return [...stop.notes, ...reasonText(state, stop), ...asPlace(displaysText(state))];
}

export function shortReason(stop: SessionStop | undefined): string {
  if (!stop) return '';
  if (stop.blocked) return { prompt: 'at the prompt', input: 'waiting for input', deadlock: 'hung' }[stop.blocked];
  const { reason } = stop;
  switch (reason.kind) {
    case 'breakpoint':
      return breakpointTitle(reason.breakpoint).toLowerCase() + (reason.detail ? `: ${reason.detail}` : '');
    case 'fault':
      return reason.message.split('\n')[0];
    case 'history-start':
      return 'start of history';
    case 'wrote':
      return 'last write';
    case 'killed':
      return 'a program is killed';
    case 'power-off':
      return reason.status === undefined ? 'powered off' : `exited with status ${reason.status}`;
    case 'arrived':
    case 'done':
      return '';
    default:
      return reason.kind;
  }
}
