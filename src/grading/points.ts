// Turns stages into a score. A stage earns all of its points or none, and one that was not checked earns none.
import type { Stage, StageId } from '../check/report.js';

/** A stage that is not named is worth one point. */
export type Points = Partial<Record<StageId, number>>;

export function hasPassed({ status }: Stage): boolean {
  return status === 'passed' || status === 'warning';
}

/** Such a tree earns nothing. Otherwise xv6 as it was handed out would do better than an attempt with one fault. */
export function lacksRequiredLayout(stages: Stage[]): boolean {
  return stages.some(({ id, status }) => id === 'layout' && status === 'failed');
}

/** For all of a submission's stages, or for those in `counted`. */
export function scoreOf(stages: Stage[], points: Points, counted = stages): { score: number; maxScore: number } {
  const sum = (some: Stage[]): number =>
    Number(some.reduce((total, { id }) => total + (points[id] ?? 1), 0).toFixed(6));
  return { score: lacksRequiredLayout(stages) ? 0 : sum(counted.filter(hasPassed)), maxScore: sum(counted) };
}
