// Turns stages into a score. A stage earns all of its points or none, and one that was not checked earns none.
import type { Stage, StageId } from '../check/report.js';

/** A stage that is not named is worth one point. */
export type Points = Partial<Record<StageId, number>>;

export function isEarned({ status }: Stage): boolean {
  return status === 'passed' || status === 'warning';
}

export function scoreOf(stages: Stage[], points: Points): { score: number; maxScore: number } {
  const sum = (some: Stage[]): number =>
    Number(some.reduce((total, { id }) => total + (points[id] ?? 1), 0).toFixed(6));
  return { score: sum(stages.filter(isEarned)), maxScore: sum(stages) };
}
