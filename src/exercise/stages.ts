// How the checker's stages map to an exercise's.
import type { Stage, StageId } from '../check/report.js';
import type { Assignment } from './assignment.js';
import type { Goal, StageView } from './view.js';

export function stagesPassed({ goals }: Assignment, stages: readonly Stage[]): number {
  const open = goals.findIndex(({ id }) => !stages.some((stage) => stage.id === id && isPassed(stage)));
  return open < 0 ? goals.length : open;
}

const isPassed = ({ status }: Stage): boolean => status === 'passed' || status === 'warning';

export function goalAfter(assignment: Assignment, stages: readonly Stage[]): Goal {
  return assignment.goals[stagesPassed(assignment, stages)] ?? assignment.other;
}

/** The checker's other stages are mostly about the rest of the kernel, so they are listed only when they fail. */
export function stageViews({ goals }: Assignment, ended: readonly Stage[], running?: StageId): StageView[] {
  const own = goals.map(({ id, title }): StageView => {
    const { status = id === running ? 'checking' : 'not-checked', detail = '' } =
      ended.find((stage) => stage.id === id) ?? {};
    return { title, status, detail };
  });
  const others = ended.filter(({ id, status }) => status === 'failed' && !goals.some((goal) => goal.id === id));
  return [...own, ...others.map(({ title, status, detail }) => ({ title, status, detail }))];
}
