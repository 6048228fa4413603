// What a check ends with. It is plain data, so that it can cross threads and be written as JSON.
import type { ViolationKind } from '../monitor/violation.js';

/** The stages, in the order of a report. Every report has them all. */
export const STAGE_IDS = [
  'boot',
  'mkfs',
  'one-block',
  'first-expansion',
  'second-expansion',
  'any-depth',
  'power-cuts',
  'delete',
  'layout',
] as const;

export type StageId = (typeof STAGE_IDS)[number];
export type Status = 'passed' | 'failed' | 'warning' | 'not-checked';

export const STAGE_TITLES: Record<StageId, string> = {
  boot: 'Boot',
  mkfs: 'Files from mkfs',
  'one-block': 'One block',
  'first-expansion': 'First expansion',
  'second-expansion': 'Second expansion',
  'any-depth': 'Any depth',
  'power-cuts': 'Power cuts',
  delete: 'Delete',
  layout: 'Layout',
};

export interface Stage {
  id: StageId;
  title: string;
  status: Status;
  /** One sentence: what was done, or why it was not. */
  detail: string;
}

export type FindingKind =
  | ViolationKind
  | 'addrs-length'
  | 'root-size'
  | 'image-incomplete'
  | 'image-changed'
  | 'program-missing'
  | 'program-broken'
  | 'leak'
  | 'crash-damage'
  | 'not-expandable';

export interface Place {
  /** As the kernel's debug information names it: "fs.c", "kernel/fs/bmap.c". */
  file: string;
  line: number;
  function?: string;
  /** The text of that line, if the source is there. */
  source?: string;
}

export interface Finding {
  kind: FindingKind;
  severity: 'error' | 'warning';
  stage: StageId;
  /** One line. */
  title: string;
  /** What happened, in a few sentences. */
  message: string;
  /** The numbers that prove it, a line each. */
  evidence: string[];
  /** Trees as text, a line each. */
  drawing?: string[];
  /** The cause. Left out if nothing singles out a line. */
  place?: Place;
  /** At most eight lines that lead to the fault, the likeliest cause first, each with what it does. */
  chain: (Place & { note: string; isSeen?: boolean })[];
  /** The debugger command that goes to the moment, such as "replay 1". */
  replay?: string;
}

export interface Report {
  /** `incomplete`: nothing was found, but a stage that applies to this tree could not be checked. */
  verdict: 'passed' | 'failed' | 'incomplete';
  /** Such as "expandable, depth in a field" or "classic (12 + 1)"; "unknown" if it was not recognised. */
  layout: string;
  expandable: boolean;
  stages: Stage[];
  /** Errors first, each kind in the order met. */
  findings: Finding[];
  /** Rules that could not be watched in this kernel, a sentence each. */
  notChecked: string[];
}

export interface Progress {
  stage: StageId;
  /** Of the whole check, from 0 to 1. */
  fraction: number;
  /** The stages that have ended. */
  stages: Stage[];
}

export interface CheckOptions {
  /** Any other layout fails the `layout` stage. */
  requireExpandable?: boolean;
  /** The C file of the tree's mkfs, as seen from its folder. It is compiled, and run on the emulator. */
  mkfs?: string;
  /** For a kernel of which only bmap is in doubt: a fault in growth ends the check, and no long file is deleted. */
  onlyBmap?: boolean;
  /** Called as each stage begins, and many times a second during the long ones. It may throw to end the check. */
  onProgress?: (progress: Progress) => void;
}
