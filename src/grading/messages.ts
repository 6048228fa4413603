// What passes between the command and the process that checks one submission.
import type { Progress, Report } from '../check/report.js';
import type { BuiltTree } from '../target/index.js';
import type { Problem } from './result.js';

export interface Job {
  tree: BuiltTree;
  requireExpandable: boolean;
  memoryMiB: number;
}

export type Message =
  | { kind: 'opened'; warnings: string[] }
  | { kind: 'progress'; progress: Progress }
  | { kind: 'report'; report: Report }
  | { kind: 'problem'; problem: Problem };
