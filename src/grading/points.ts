// Turns stages into a score. A stage earns all of its points or none, and one that was not checked earns none.
import type { Report, Stage, StageId } from '../check/report.js';

type Checked = Pick<Report, 'stages' | 'findings'>;

/** A stage that is not named is worth one point. */
export type Points = Partial<Record<StageId, number>>;

/** A warning is excused, unless it says that the disk was too small to take the stage to its end. */
export function hasPassed({ findings }: Checked, { id, status }: Stage): boolean {
  if (findings.some(({ kind, stage }) => kind === 'disk-full' && stage === id)) return false;
  return status === 'passed' || status === 'warning';
}

/** Such a tree earns nothing. Otherwise xv6 as it was handed out would do better than an attempt with one fault. */
export function lacksRequiredLayout({ stages }: Checked): boolean {
  return stages.some(({ id, status }) => id === 'layout' && status === 'failed');
}

/** For all of a submission's stages, or for those in `counted`. */
export function scoreOf(result: Checked, points: Points, counted = result.stages): { score: number; maxScore: number } {
  const sum = (some: Stage[]): number =>
    Number(some.reduce((total, { id }) => total + (points[id] ?? 1), 0).toFixed(6));
  const earning = lacksRequiredLayout(result) ? [] : counted.filter((stage) => hasPassed(result, stage));
  return { score: sum(earning), maxScore: sum(counted) };
}
