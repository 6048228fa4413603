// Commands that print what the probes and the profile see.
import { formatReport, fsck } from '../../../mkfs/index.js';
import { treeText } from '../../probes/index.js';
import type { ProcessName } from '../../probes/views.js';
import { profileText } from '../../profile/index.js';
import { InputError } from '../../support/errors.js';
import { columns, grouped } from '../../support/text.js';
import { present } from '../inspector.js';
import type { SessionState } from '../state.js';
import { consoleView } from '../views/console.js';
import { countOf, type Handlers, numberOf } from './arguments.js';

const RECENT_REQUESTS = 8;
const CONSOLE_LINES = 20;

function names(processes: ProcessName[]): string {
  return processes.map(({ name, pid }) => `${name} (${pid})`).join(', ');
}

function treeChoice(state: SessionState, argument: string): SessionState['treeChoice'] {
  if (argument === '') return state.treeChoice;
  if (argument === 'follow') return {};
  const inum = /^inode\s+(.+)/.exec(argument)?.[1];
  return inum === undefined ? { path: argument } : { inum: numberOf(state, inum) };
}

export const FILE_SYSTEM_HANDLERS = {
  tree(state, argument) {
    const choice = treeChoice(state, argument);
    const view = state.probes.tree(choice);
    // There may be no call to follow yet, and that is no reason to refuse following.
    if (argument === 'follow') state.treeChoice = choice;
    if (argument === 'follow' && 'missing' in view) return [view.missing];
    const lines = treeText(present(view));
    state.treeChoice = choice;
    return lines;
  },

  queue(state) {
    const { requests, controller, recent } = present(state.probes.queue());
    const waiting = requests.map(({ direction, block, kind, waiters }, index) => [
      index === 0 ? '>' : ' ',
      direction,
      block,
      kind,
      names(waiters),
    ]);
    const done = recent
      .slice(0, RECENT_REQUESTS)
      .map(({ direction, block, kind, completedAt }) => [' ', direction, block, kind, `at ${grouped(completedAt)}`]);
    return [
      ...(requests.length > 0
        ? columns([[' ', 'Request', 'Block', 'Kind', 'Waiting'], ...waiting])
        : ['The queue is empty.']),
      `Controller: ${controller}`,
      ...(done.length > 0 ? ['Completed, newest first:', ...columns(done)] : []),
    ];
  },

  cache(state) {
    const { capacity, buffers } = present(state.probes.cache());
    const rows = buffers.map(({ index, block, kind, state, references, dirty, holder, waiters }) => [
      index,
      block,
      kind,
      state,
      references,
      dirty ? 'dirty' : '',
      names(holder ? [holder] : []),
      names(waiters),
    ]);
    return [
      `${buffers.length} of ${capacity} buffers have been used.`,
      ...columns([['Buffer', 'Block', 'Kind', 'State', 'Refs', 'Dirty', 'Holder', 'Waiting'], ...rows]),
    ];
  },

  log(state) {
    const { phase, outstanding, capacity, headerBlock, committedCount, entries } = present(state.probes.log());
    const rows = entries.map(({ logBlock, block, kind, progress }) => [logBlock, block, kind, progress]);
    return [
      `Transaction: ${phase}, ${entries.length} of ${capacity} blocks. System calls inside it: ${outstanding}.`,
      `Blocks committed in the header on disk (block ${headerBlock}): ${committedCount}.`,
      ...(rows.length > 0 ? columns([['Log block', 'Home', 'Kind', 'Progress'], ...rows]) : []),
    ];
  },

  ps(state) {
    const rows = present(state.probes.processes()).processes.map(({ current, pid, parent, name, state, sleepsOn }) => [
      current ? '*' : ' ',
      pid,
      parent ?? '',
      name,
      state,
      sleepsOn ?? '',
    ]);
    return columns([[' ', 'Pid', 'Parent', 'Name', 'State', 'Sleeps on'], ...rows]);
  },

  profile({ profiler }, argument) {
    if (!profiler) throw new InputError('This session keeps no profile.');
    if (argument === 'reset') {
      profiler.reset();
      return ['The profile counts from now.'];
    }
    if (argument === '' || argument === 'self' || argument === 'inclusive') {
      return profileText(profiler.view({ sort: argument || 'self' }));
    }
    const view = profiler.view({ function: argument });
    if (!view.detail) throw new InputError(`The profile has no samples in "${argument}".`);
    return profileText(view);
  },

  fsck(state) {
    const report = fsck(state.currentDisk(), state.probes.format());
    state.faulted ||= !report.clean;
    return formatReport(report);
  },

  console: (state, count) => consoleView(state, { rows: countOf(state, count, CONSOLE_LINES) }).lines,
} satisfies Handlers;
