// fsck's findings, as data and as text.
import { count, grouped } from '../wording.js';

export type FsckFindingKind =
  | 'bad-log'
  | 'bad-type'
  | 'spare-bytes'
  | 'bad-size'
  | 'wrong-depth'
  | 'bad-pointer'
  | 'cycle'
  | 'shared-block'
  | 'hole'
  | 'past-end'
  | 'empty-table'
  | 'unmarked-block'
  | 'leaked-block'
  | 'bad-root'
  | 'bad-entry'
  | 'duplicate-name'
  | 'bad-dots'
  | 'linked-directory'
  | 'unreachable'
  | 'link-count';

export type NoteKind = 'committed-log' | 'unlinked' | 'rounded-root';

export interface FsckFinding<Kind = FsckFindingKind> {
  kind: Kind;
  /** Absent where no inode is concerned, as with a leaked block. */
  inode?: number;
  /** The disk block to look at. For a fault in an inode's own fields, the block that holds the inode. */
  block: number;
  message: string;
}

export interface Usage {
  files: number;
  directories: number;
  devices: number;
  dataBlocks: number;
  tableBlocks: number;
  /** Blocks of the data area that no inode uses, whatever the bitmap says. */
  freeBlocks: number;
}

export interface FsckReport {
  /** The layout's name, with its details if it was learnt from a kernel. */
  layout: string;
  clean: boolean;
  findings: FsckFinding[];
  /** Findings beyond the limit for their kind, which are only counted. */
  omitted: number;
  /** What is legal, but worth knowing. */
  notes: FsckFinding<NoteKind>[];
  usage: Usage;
}

/** One wrong table can make thousands of findings. The limit is for each kind, so that they hide no other fault. */
const MAX_FINDINGS_PER_KIND = 50;

export class FindingList {
  readonly listed: FsckFinding[] = [];
  readonly notes: FsckFinding<NoteKind>[] = [];
  omitted = 0;
  private readonly counts = new Map<FsckFindingKind, number>();

  /** Returns the finding as it is listed; undefined if it is only counted. */
  add(kind: FsckFindingKind, inode: number | undefined, block: number, message: string): FsckFinding | undefined {
    const before = this.counts.get(kind) ?? 0;
    if (before === MAX_FINDINGS_PER_KIND) {
      this.omitted++;
      return undefined;
    }
    const finding = { kind, inode, block, message };
    this.counts.set(kind, before + 1);
    this.listed.push(finding);
    return finding;
  }

  note(kind: NoteKind, inode: number | undefined, block: number, message: string): void {
    this.notes.push({ kind, inode, block, message });
  }
}

export function formatReport({ layout, clean, findings, omitted, notes, usage }: FsckReport): string[] {
  const line = (label: string, { inode, block, message }: FsckFinding<string>): string =>
    `${label}: ${inode === undefined ? '' : `inode ${inode}, `}block ${block}: ${message}`;
  const inodes = [count(usage.files, 'file'), count(usage.directories, 'directory', 'directories')];
  if (usage.devices > 0) inodes.push(count(usage.devices, 'device'));
  const blocks = `${count(usage.dataBlocks, 'data block')}, ${count(usage.tableBlocks, 'table block')}`;
  return [
    ...findings.map((finding) => line('error', finding)),
    ...(omitted > 0 ? [`and ${grouped(omitted)} more of the same kinds`] : []),
    ...notes.map((note) => line('note', note)),
    `${layout.replace(/(?=,| \(|$)/, ' layout')}: ${inodes.join(', ')}; ${blocks}, ${grouped(usage.freeBlocks)} free`,
    clean ? 'clean' : `${count(findings.length + omitted, 'error')} found`,
  ];
}
