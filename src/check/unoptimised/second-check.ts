// Explains a failure on the unoptimised kernel: a second check takes that kernel as far as the same failure.
import { lazy } from '../../debuginfo/maps.js';
import { type Explanation, UNEXPLAINED } from '../../explain/explain.js';
import type { Delegate } from '../findings.js';
import type { Failure, Subject } from '../guest/computer.js';
import type { CheckOptions } from '../report.js';
import type { SourceText } from '../source-text.js';
import { unoptimised } from './build.js';

/** How much further than the first the second check may go, as a share of a whole one. */
const SPARE_FRACTION = 0.01;

export class SecondCheck {
  private readonly rebuilt = lazy(() => {
    try {
      return unoptimised(this.subject, this.source);
    } catch {
      // Whatever is in the way, down to a full disk, the kernel as it was built can still be explained.
      return undefined;
    }
  });

  constructor(
    private readonly subject: Subject,
    private readonly source: SourceText,
    private readonly check: (subject: Subject, options: CheckOptions, delegate: Delegate) => void,
  ) {}

  /**
   * `fraction` is how far the first check has come. Undefined if the kernel cannot be rebuilt, or does not fail so:
   * its sources may be newer than it is, or the fault may show only in optimised code.
   */
  explain(failure: Failure, fraction: number): Explanation | undefined {
    const subject = this.rebuilt();
    if (!subject) return undefined;
    const end = new Error('The second check has come far enough.');
    let found: Explanation | undefined;
    const delegate: Delegate = (other, here) => {
      if (!isSame(failure, other)) return UNEXPLAINED;
      found = here();
      throw end;
    };
    const onProgress: CheckOptions['onProgress'] = (progress) => {
      if (progress.fraction > fraction + SPARE_FRACTION) throw end;
    };
    try {
      this.check(subject, { onProgress }, delegate);
    } catch (error) {
      if (error !== end) throw error;
    }
    if (!found?.chain.length) return undefined;
    return { ...found, chain: found.chain.map((row) => ({ ...row, file: this.nameOf(row.file) })) };
  }

  /** The first kernel's name for a file that the second knows by its path. */
  private nameOf(path: string): string {
    return this.subject.kernel.sourceFiles().find((file) => this.source.pathOf(file) === path) ?? path;
  }
}

/** One fault may break another rule first, since memory is laid out otherwise and no call is inlined. */
function isSame(a: Failure, b: Failure): boolean {
  return a.violation.kind === b.violation.kind || a.run.description === b.run.description;
}
