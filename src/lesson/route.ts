// Notices when a learner has left the way that leads to a task's goal. The machine is deterministic, so a time names a
// state, and the way is the stretch of time that the solution covers, for as long as nobody changes the guest.
import type { CommandName } from '../session/command-table.js';

/** What the task's solution did. */
export interface Route {
  /** The clock before it and after it. The goal may lie in the past. */
  start: number;
  goal: number;
  commands: CommandName[];
}

/** After one of these, the machine no longer passes through the states that the solution does. */
const CHANGES: Partial<Record<CommandName, string>> = {
  crash: 'The power was cut, which this step does not expect.',
  send: 'The machine has had input that this step does not expect.',
  'set variable': 'A value was changed, which this step does not expect.',
};

/** Says how the learner has left the route, if they have. `commands` are those that they have run in this task. */
export function deviation(route: Route, clock: number, commands: ReadonlySet<CommandName>): string | undefined {
  const change = [...commands].find((name) => name in CHANGES && !route.commands.includes(name));
  if (change) return CHANGES[change];
  // Input may be given at any time, and its effects follow from then on, so the solution's times say nothing.
  if (route.commands.includes('send')) return undefined;
  const { start, goal } = route;
  if (clock >= Math.min(start, goal) && clock <= Math.max(start, goal)) return undefined;
  if (start === goal) return 'The machine has left the moment that this step is about.';
  const isPast = goal > start ? clock > goal : clock < goal;
  return isPast ? 'The machine has gone past the goal of this step.' : 'The machine has gone the wrong way.';
}
