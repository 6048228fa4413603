// What one call to bmap has been seen to do. On the host, iappend's work on one block can be told the same way.

export interface MapCall {
  inum: number;
  logical: number;
  /** The inode's depth and `addrs[0]` when the call began. */
  oldDepth: number;
  oldRoot: number;
  /** Every table that it has read, and those of them that it read on its way down rather than to expand. */
  tables: number[];
  walked: number[];
  allocated: number[];
  active: boolean;
  result?: number;
}
