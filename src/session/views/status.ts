// The status line, and the list of breakpoints.

import type { SessionState } from '../state.js';
import { breakpointKind, breakpointSubject, shortReason } from '../stop-text.js';
import { argumentsText, fileOf } from '../value-text.js';
import type { BreakpointsView, StatusView } from '../view-types.js';

function activity(state: SessionState): string | undefined {
  const tree = state.probes.tree({ height: 1 });
  const expansion = 'missing' in tree || !tree.call?.active ? undefined : tree.call.expansion;
  return expansion && `expanding: depth ${expansion.fromDepth} → ${expansion.toDepth}`;
}

export function statusView(state: SessionState): StatusView {
  const { driver, machine, lastStop, debugger: debug } = state;
  const breakFunctions = debug.breakpoints
    .list()
    .flatMap(({ spec, enabled }) =>
      enabled && spec.kind === 'code' && /^\w+$/.test(spec.location) ? [spec.location] : [],
    );
  const status: StatusView = {
    state: driver.mode,
    target: state.target.name,
    ...(state.probes.isProgram && { isProgram: true }),
    reason: '',
    where: '',
    clock: machine.clock,
    furthestClock: debug.history.end,
    stopNumber: state.stopNumber,
    breakFunctions,
  };
  if (driver.mode === 'searching') return { ...status, progress: driver.progress };
  const current = state.probes.currentProcess();
  if (current && !machine.cpu.halted) status.process = { pid: current.pid, name: current.name };
  if (driver.running || driver.mode === 'building') return status;

  // A program that has ended stands in the C library.
  const frame = (state.probes.isProgram && debug.frames().find(({ line }) => line)) || debug.frames()[0];
  return {
    ...status,
    state: lastStop?.reason.kind === 'fault' ? 'dead' : driver.mode,
    reason: shortReason(lastStop),
    where: `${frame.function}(${argumentsText(frame, (value) => fileOf(state, value))})`,
    activity: activity(state),
  };
}

export function breakpointsView(state: SessionState): BreakpointsView {
  return {
    breakpoints: state.debugger.breakpoints.list().map((breakpoint) => {
      const { id, condition, enabled, temporary, hits, ignoreCount } = breakpoint;
      const [kind, what] = [breakpointKind(breakpoint), breakpointSubject(breakpoint)];
      return { id, kind, what, condition, enabled, temporary, hits, ignore: ignoreCount };
    }),
  };
}
