// Every monitor. Where one event breaks several rules, the first in this list is the one reported.
import type { MonitorFactory } from '../monitor.js';
import { allocation } from './allocation.js';
import { callArguments } from './arguments.js';
import { blockLookup } from './block-lookup.js';
import { bounds } from './bounds.js';
import { bufferRelease } from './buffer-release.js';
import { bufferUse } from './buffer-use.js';
import { contents } from './contents.js';
import { expansion } from './expansion.js';
import { inodeFields } from './inode-fields.js';
import { links } from './links.js';
import { loggedChanges } from './logged-changes.js';
import { oldData } from './old-data.js';
import { progress } from './progress.js';
import { slots } from './slots.js';
import { staleSize } from './stale-size.js';
import { transactionSize } from './transaction-size.js';

export const RULES: MonitorFactory[] = [
  bounds,
  bufferUse,
  bufferRelease,
  allocation,
  oldData,
  expansion,
  callArguments,
  blockLookup,
  links,
  slots,
  loggedChanges,
  contents,
  inodeFields,
  transactionSize,
  progress,
  staleSize,
];
