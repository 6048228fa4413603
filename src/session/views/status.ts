// The status line, and the list of breakpoints.
import { breakpointKind, breakpointSubject, shortReason } from '../halt-text.js';
import { argumentsText, fileOf } from '../value-text.js';
import type { BreakpointsView, StatusView } from '../view-types.js';
import type { Workbench } from '../workbench.js';

function activity(bench: Workbench): string | undefined {
  const tree = bench.probes.tree({ height: 1 });
  const expansion = 'missing' in tree || !tree.call?.active ? undefined : tree.call.expansion;
  return expansion && `expanding: depth ${expansion.fromDepth} → ${expansion.toDepth}`;
}

export function statusView(bench: Workbench): StatusView {
  const { driver, machine, lastHalt, debugger: debug } = bench;
  const breakFunctions = debug.breakpoints
    .list()
    .flatMap(({ spec, enabled }) =>
      enabled && spec.kind === 'code' && /^\w+$/.test(spec.location) ? [spec.location] : [],
    );
  const status: StatusView = {
    state: driver.state,
    target: bench.target.name,
    reason: '',
    where: '',
    clock: machine.clock,
    furthestClock: debug.history.end,
    stopNumber: bench.stopNumber,
    breakFunctions,
  };
  if (driver.state === 'searching') return { ...status, progress: driver.progress };
  const current = bench.probes.currentProcess();
  if (current && !machine.cpu.halted) status.process = { pid: current.pid, name: current.name };
  if (driver.running || driver.state === 'building') return status;

  const [frame] = debug.frames();
  return {
    ...status,
    state: lastHalt?.reason.kind === 'fault' ? 'dead' : driver.state,
    reason: shortReason(lastHalt),
    where: `${frame.function}(${argumentsText(frame, (value) => fileOf(bench, value))})`,
    activity: activity(bench),
  };
}

export function breakpointsView(bench: Workbench): BreakpointsView {
  return {
    breakpoints: bench.debugger.breakpoints.list().map((breakpoint) => {
      const { id, condition, enabled, temporary, hits, ignoreCount } = breakpoint;
      const [kind, what] = [breakpointKind(breakpoint), breakpointSubject(breakpoint)];
      return { id, kind, what, condition, enabled, temporary, hits, ignore: ignoreCount };
    }),
  };
}
