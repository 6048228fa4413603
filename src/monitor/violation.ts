// What a monitor reports: the rule that was broken, when, and the value that is wrong.
import type { LayoutEvidence } from './layout-knowledge.js';
import type { Transfer } from './task.js';

export type ViolationKind =
  | 'buffer-not-released'
  | 'buffer-not-held'
  | 'change-not-logged'
  | 'write-bypasses-log'
  | 'stale-size'
  | 'read-allocates'
  | 'block-shared'
  | 'block-not-zeroed'
  | 'mapping-changed'
  | 'old-root-dropped'
  | 'early-allocation'
  | 'late-expansion'
  | 'block-unallocated'
  | 'balloc-mismatch'
  | 'addrs-overrun'
  | 'table-overrun'
  | 'inode-not-saved'
  | 'mkfs-disagrees'
  | 'transaction-too-big'
  | 'disk-full'
  | 'out-of-range'
  | 'wrong-data'
  | 'call-failed'
  | 'panic'
  | 'hang';

/**
 * A kernel of unusual design may rightly break some rules. Such a violation is a *suspect*: it is reported only as
 * the first broken rule before an error, either in the same system call or, if it is `lasting`, in any later one.
 */
export type Certainty = 'error' | 'warning' | 'suspect' | 'lasting';

/** A value at a time: a word of memory, a register, or else the operands of the instruction that runs then. */
export interface ValueAt {
  time: number;
  address?: number;
  register?: number;
  /** What a word of memory should hold from then on, or else the number that was wanted. */
  expected?: number;
}

/**
 * `offence`: the line that made the value breaks the rule by itself, so only a repair elsewhere can take its place.
 * `conclusive`: likewise, and whichever test has led there, so nothing can.
 * `loop`: the test of the outermost loop that does not end, as an offence.
 * `seen`: that line, unless any experiment points to another. `call`: likewise the line that has called this function.
 * `omittedBy`: the function whose job it is to set the value, should nothing have set it. If that
 * `isCertain`, it gives way as an offence does.
 */
export type Blame =
  'offence' | 'conclusive' | 'loop' | 'seen' | { call: string } | { omittedBy: string; isCertain?: true };

export interface Wording {
  kind: ViolationKind;
  /** One line. */
  title: string;
  message: string;
}

/** A read that breaks no rule, but is the cause of a later violation if nothing else is, or if the cause depends on it. */
export interface Doubt {
  time: number;
  address: number;
  seen: string;
  wording: Wording;
}

export interface ViolationReport extends Wording {
  certainty: Certainty;
  evidence?: string[];
  /** The wrong value. Left out, it is whatever the process is doing now. */
  value?: ValueAt;
  /** What the line that made the value does, in a few words. */
  seen?: string;
  /** The line that the rule itself points to, where experiments single out no other. */
  blame?: Blame;
  /** Other moments that belong to the story, such as who took and who released a buffer. */
  related?: { time: number; note: string }[];
  /** The logical block that goes wrong. */
  logical?: number;
}

export interface Violation extends ViolationReport {
  /** When it was noticed. */
  time: number;
  /** The kernel stack of the process. */
  task: number;
  /** When the call began in which it arose: the transfer if there is one, and else the system call. */
  since: number;
  transfer?: Transfer;
  /** What was known of the layout then. */
  layout: LayoutEvidence;
}

/** The function that the violation says has left something out. */
export function omitterOf({ blame }: Violation): string | undefined {
  return typeof blame === 'object' && 'omittedBy' in blame ? blame.omittedBy : undefined;
}

/** These are about whether a block is allocated at all, which is the caller's doing. */
const OF_CALLER: ViolationKind[] = [
  'early-allocation',
  'read-allocates',
  'block-unallocated',
  'mapping-changed',
  'transaction-too-big',
];

/** How much `balloc` can have to do with a violation. */
export function allocatorsPart(violation: Violation): 'all' | 'perhaps' | 'none' {
  if (violation.kind === 'balloc-mismatch' || omitterOf(violation) === 'balloc') return 'all';
  return OF_CALLER.includes(violation.kind) ? 'none' : 'perhaps';
}
