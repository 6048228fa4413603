// An exercise's self-check, for `learn --verify`.

import { join } from 'node:path';
import { makeTemporary, removeTemporary } from '../support/temporary.js';
import type { Assignment } from './assignment.js';
import { kernelSource } from './build.js';
import { fileNameOf, starterText } from './learner-file.js';

/** Returns what is wrong: nothing, if the starter fails at the first stage and the solution passes them all. */
export async function verifyExercise(
  assignment: Assignment,
  starter = starterText(fileNameOf(assignment)),
  solution = kernelSource(assignment.solution),
): Promise<string[]> {
  const scratch = makeTemporary();
  try {
    const unsolved = await assignment.attempt(starter, join(scratch, 'starter'));
    const solved = await assignment.attempt(solution, join(scratch, 'solution'));
    const problems: string[] = [];
    const firstFailure = unsolved.stages.find(({ status }) => status === 'failed');
    if (firstFailure?.id !== 'one-block') {
      problems.push(
        `the starter must fail first with one block, but it fails ${firstFailure ? `at "${firstFailure.title}"` : 'nowhere'}`,
      );
    }
    if (solved.verdict !== 'passed' || solved.findings.length > 0) {
      problems.push(`our own solution does not pass: ${solved.findings[0]?.title ?? solved.verdict}`);
    }
    return problems;
  } finally {
    removeTemporary(scratch);
  }
}
