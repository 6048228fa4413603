// Crosses one boundary again and again, each time from the same state and in another manner.
import type { Examiner, Mark } from '../examiner.js';
import { BUFFER_BYTES } from '../guest/caller.js';
import type { Moment, Sectors } from '../guest/computer.js';
import type { Span, TestFile } from '../guest/pattern.js';

/** A state to go back to. */
export interface Checkpoint {
  mark: Mark;
  file: TestFile;
}

/** The write that expanded a file, as the disk saw it. */
export interface Expansion {
  logical: number;
  /** Before the write. */
  file: TestFile;
  sectors: Sectors;
  writes: { sector: number; bytes: Uint8Array[]; moment: Moment }[];
}

/** How many blocks before a boundary a crossing starts, and how many from it on it adds. */
export const RUN_UP = 2;
export const RUN_OUT = 3;
/** xv6 cannot seek, so each look at the end of a file reads all of it. Longer ones are read back less often. */
export const SHORT_FILE_BLOCKS = 1000;
/** Odd, so that writes start at every place in a word. */
const SLIVER = 101;
const COMPANION = { name: 'check.b', tag: 1 };

export function writeOneBlock(examiner: Examiner, empty: Checkpoint): void {
  examiner.rewind(empty.mark);
  const { blockSize } = examiner.internals;
  let file = examiner.verify(examiner.append(empty.file, SLIVER).file);
  file = examiner.verify(examiner.append(file, blockSize - SLIVER).file, [{ from: SLIVER, to: 2 * SLIVER }]);
  examiner.rebootAndVerify([file]);
}

/** The bytes on both sides of a boundary. */
export function spanAcross(boundary: number, blockSize: number): Span {
  return { from: boundary * blockSize - SLIVER, to: (boundary + 1) * blockSize + SLIVER };
}

/** Leaves the file RUN_OUT blocks past the boundary. `start` is shortly before it. */
export function cross(
  examiner: Examiner,
  start: Checkpoint,
  boundary: number,
): { file: TestFile; expansion: Expansion } {
  const { blockSize } = examiner.internals;
  const [edge, end] = [boundary * blockSize, (boundary + RUN_OUT) * blockSize];
  const isShort = boundary < SHORT_FILE_BLOCKS;
  const again = (...sizes: number[]): TestFile => {
    examiner.rewind(start.mark);
    const file = sizes.reduce((grown, size) => growTo(examiner, grown, size), start.file);
    return isShort ? examiner.verify(file) : file;
  };

  const expansion = recordExpansion(examiner, again(edge), boundary);
  again(end);
  const slivers = Math.floor((end - start.file.size) / (2 * SLIVER + 1));
  again(...Array.from({ length: slivers }, (_, index) => start.file.size + (index + 1) * (2 * SLIVER + 1)));
  examiner.rewind(start.mark);
  growInTurn(examiner, start.file, end, isShort);
  // This touches as many blocks as one of xv6's transactions can, with the expansion in the middle.
  return { file: again(edge - SLIVER, end - SLIVER, end), expansion };
}

function growTo(examiner: Examiner, file: TestFile, size: number): TestFile {
  return size > file.size ? examiner.append(file, size - file.size).file : file;
}

function recordExpansion(examiner: Examiner, file: TestFile, logical: number): Expansion {
  const { computer } = examiner;
  const { onWrite, machine } = computer;
  const expansion: Expansion = { logical, file, sectors: computer.diskContents(), writes: [] };
  computer.onWrite = (request) => {
    const bytes = Array.from({ length: request.count }, (_, index) => machine.disk.read(request.sector + index));
    expansion.writes.push({ sector: request.sector, bytes, moment: computer.moment(request.completedAt) });
    onWrite(request);
  };
  try {
    examiner.append(file, examiner.internals.blockSize);
  } finally {
    computer.onWrite = onWrite;
  }
  return expansion;
}

/** A second file crosses the same boundary, or if that would take too long its own first ones. */
function growInTurn(examiner: Examiner, first: TestFile, end: number, isShort: boolean): void {
  const { blockSize } = examiner.internals;
  let [file, other] = [first, examiner.create(COMPANION.name, COMPANION.tag)];
  const hasRoom = examiner.freeBlocks > (1.1 * end) / blockSize + 2 * (RUN_UP + RUN_OUT);
  while (isShort && hasRoom && other.size < file.size) {
    other = growTo(examiner, other, Math.min(file.size, other.size + BUFFER_BYTES));
  }
  while (file.size < end) {
    other = examiner.append(other, blockSize).file;
    file = examiner.append(file, blockSize).file;
  }
  if (isShort) examiner.rebootAndVerify([file, other]);
  else examiner.verify(other);
}
