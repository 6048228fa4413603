// Tells the growth of one file as four stages: its first block, and what follows its first, second and later boundaries.
import { blocksForBig } from '../../monitor/disk-space.js';
import { grouped } from '../../support/text.js';
import type { GuestFiles } from '../guest/files.js';
import type { StageId } from '../report.js';
import type { Scoreboard } from '../scoreboard.js';
import type { SourceText } from '../source-text.js';
import type { Ending, Growth } from './growth.js';

const LEVELS: StageId[] = ['one-block', 'first-expansion', 'second-expansion', 'any-depth'];

export class Levels {
  level = 0;
  /** What the first expansion's stage has done besides growing the file. */
  extras = '';
  private readonly freeAtStart: number;

  constructor(
    private readonly files: GuestFiles,
    private readonly board: Scoreboard,
  ) {
    this.freeAtStart = files.freeBlocks;
  }

  enter(growth: Growth, level: number, blocks = growth.blocks - 1): void {
    const { layout, evidence } = this.files.layouts;
    this.board.isFixed = layout.kind !== 'expandable' && evidence.mappings.length > 1;
    while (this.level < Math.min(level, LEVELS.length - 1)) {
      this.board.finish(this.detail(growth, blocks));
      this.board.begin(LEVELS[++this.level]);
    }
  }

  /** A write that fails at an edge belongs to the stage that it would have begun. */
  noteFailure(growth: Growth): void {
    const { blocks, boundaries, edge } = growth;
    const isAtEdge = blocks === edge && boundaries.length > 0 && blocks > boundaries[boundaries.length - 1];
    if (this.level > 0 && isAtEdge) this.enter(growth, boundaries.length + 1, blocks);
  }

  end(growth: Growth, ending: Ending, source: SourceText): void {
    const { board } = this;
    const { layout } = this.files.layouts;
    // No boundary lies among the direct blocks.
    const firstInTable = layout.roots(0).find(({ height }) => height > 0)?.logicalBlock ?? 1;
    const [blocks, edge] = [growth.blocks, Math.max(growth.edge, firstInTable)].map(grouped);
    const isCutShort = ending === 'disk' && growth.expectsMore;
    const rest = LEVELS.slice(this.level + 1);
    const jump =
      growth.jumpedTo === undefined ? '' : ` After a jump, logical block ${grouped(growth.jumpedTo)} was written too.`;
    board.finish(this.detail(growth, growth.blocks) + (rest.length === 0 ? jump : ''));
    if (growth.isUnusual || layout.kind === 'unknown') {
      board.notChecked.push(
        'The rules for tables: this layout does not lead to its blocks by plain block numbers, in an order known here.',
      );
      for (const stage of LEVELS.slice(Math.max(1, this.level)))
        board.skip(stage, "The layout's boundaries are not known.", true);
    } else if (isCutShort) {
      const reason = `The disk is too small for a file that reaches logical block ${edge}.`;
      for (const stage of this.level > growth.boundaries.length ? LEVELS.slice(this.level) : rest)
        board.skip(stage, reason, true);
    } else if (growth.expectsMore && (ending === 'goal' || layout.kind === 'expandable')) {
      // With large blocks, the assignment's largest file ends long before the next boundary.
      for (const stage of rest)
        board.finish(`Grown to ${blocks} blocks; the next boundary is at logical block ${edge}.${jump}`, stage);
      if (!jump) board.notChecked.push(`The boundary at logical block ${edge}: it is too far to reach.`);
    } else {
      const reason =
        ending === 'limit'
          ? `The largest file has ${blocks} blocks, and no such boundary.`
          : 'The layout has no such boundary.';
      for (const stage of rest) board.skip(stage, reason, false);
    }
    if (ending === 'disk') board.notChecked.push(`Files of more than ${blocks} blocks: the disk has no room for them.`);
    this.warnOfSmallDisk(isCutShort ? edge : undefined, source);
  }

  private warnOfSmallDisk(unreached: string | undefined, source: SourceText): void {
    const { fs, layouts } = this.files;
    const needed = blocksForBig(fs.blockSize);
    const lacksRoomForBig = layouts.isBinding && this.freeAtStart < needed;
    if (!lacksRoomForBig && !unreached) return;
    this.board.add({
      kind: 'disk-full',
      severity: 'warning',
      title: 'The disk is too small for large files',
      message:
        'The file system has fewer blocks than its inodes could use. A program that writes more ends in ' +
        '"balloc: out of blocks", however right bmap is.',
      evidence: [
        `${grouped(this.freeAtStart)} of the disk's ${grouped(fs.disk.superblock.size)} blocks are free`,
        lacksRoomForBig
          ? `the assignment's big needs about ${grouped(needed)}`
          : `the next boundary is at logical block ${unreached}`,
      ],
      place: source.macro('FSSIZE')?.place,
    });
  }

  private detail({ boundaries }: Growth, blocks: number): string {
    if (this.level === 0) return 'Written in parts, overwritten, and read back.';
    const crossed = boundaries.slice(this.level - 1, this.level === LEVELS.length - 1 ? undefined : this.level);
    const grown = `${grouped(blocks)} blocks (${grouped(blocks * this.files.fs.blockSize)} bytes).`;
    if (crossed.length === 0) return `Grown to ${grown}`;
    return `Crossed into logical block ${crossed.map(grouped).join(' and ')} in five ways, and grown to ${grown}${this.level === 1 ? this.extras : ''}`;
  }
}
