// Finds the row that a `point:` means in the views that the screen will draw. Pointing at nothing is a mistake.

import type { ViewRequest, Views } from '../../session/view-types.js';
import { InputError } from '../../support/errors.js';
import type { LessonValue } from '../answers/judge.js';
import type { LessonPane, PaneHighlight } from '../view-types.js';

const REQUESTS: Record<LessonPane, ViewRequest> = {
  source: { source: {} },
  assembly: { disassembly: { rows: 9 } },
  tree: { tree: {} },
  stack: { stack: true },
  registers: { registers: true },
  memory: { memory: { rows: 1000, skip: 0, bytesPerRow: 16 } },
  queue: { queue: true },
  console: { console: { rows: 20 } },
  profile: { profile: { limit: 10 } },
  cache: { cache: true },
  log: { log: true },
  processes: { processes: true },
  output: {},
};

type AvailableViews = { [Name in keyof Views]: Exclude<Views[Name], { unavailable: string }> };

/** What a pane would show. Throws its reason if it has nothing to show. */
export function paneViews(pane: LessonPane, build: (request: ViewRequest) => Views): AvailableViews {
  const views = build(REQUESTS[pane]);
  for (const view of Object.values(views)) {
    if (view && 'unavailable' in view)
      throw new InputError(`the ${pane} pane has nothing to show: ${view.unavailable}`);
  }
  return views as AvailableViews;
}

/** Of several lines with the text, the one nearest to where the program is. */
function sourceLine({ source }: AvailableViews, text: string): number | undefined {
  const here = source?.listedLine ?? source?.line ?? 0;
  const lines = source?.text.split('\n').flatMap((code, index) => (code.includes(text) ? [index + 1] : []));
  return lines?.sort((a, b) => Math.abs(a - here) - Math.abs(b - here))[0];
}

function memoryRow({ memory }: AvailableViews, text: string): number {
  if (!memory || memory.format === 'hex' || memory.format === 'table') {
    throw new InputError('rows of hex and of slots depend on the width of the screen. Point in the tree pane instead.');
  }
  return memory.rows.findIndex(({ label, cells }) => `${label.trim()} ${cells[0].text}`.includes(text));
}

/** Names a slot of a table, whatever the tree pane writes there. */
export function slotName(table: number, index: number): string {
  return `slot ${index} of table ${table}`;
}

function treeRow({ tree }: AvailableViews, what: LessonValue): string | undefined {
  return tree?.rows.find(({ block, slot, prefix, label, marks }) => {
    if (typeof what === 'number') return block === what;
    return (
      (slot && slotName(slot.block, slot.index) === what) || `${prefix}${label} ${marks.join(', ')}`.includes(what)
    );
  })?.id;
}

function names({ registers, stack, profile, processes }: AvailableViews): string[] {
  const lists = [registers?.registers, registers?.flags, stack?.variables, stack?.frames];
  return [...lists, profile?.functions, processes?.processes].flatMap((list) => list?.map(({ name }) => name) ?? []);
}

function find(pane: LessonPane, what: LessonValue, views: AvailableViews, output: string[]): PaneHighlight | undefined {
  const text = String(what);
  switch (pane) {
    case 'source': {
      const line = sourceLine(views, text);
      return views.source && line !== undefined ? { pane, file: views.source.file, line } : undefined;
    }
    case 'tree': {
      const rowId = treeRow(views, what);
      return rowId === undefined ? undefined : { pane, rowId };
    }
    case 'memory': {
      const row = memoryRow(views, text);
      return row < 0 ? undefined : { pane, row };
    }
    case 'queue':
    case 'cache':
    case 'log': {
      const rows = views.queue ? [...views.queue.requests, ...views.queue.recent] : views.cache?.buffers;
      const row = (rows ?? views.log?.entries)?.find(({ block }) => block === what);
      return row && { pane, block: row.block };
    }
    case 'console':
    case 'output':
    case 'assembly': {
      const lines = views.console?.lines ?? views.disassembly?.rows.map((row) => row.text) ?? output;
      return lines.some((line) => line.includes(text)) ? { pane, text } : undefined;
    }
    default:
      return names(views).includes(text) ? { pane, name: text } : undefined;
  }
}

export function pointAt(pane: LessonPane, what: LessonValue, views: AvailableViews, output: string[]): PaneHighlight {
  const pointer = find(pane, what, views, output);
  if (!pointer) throw new InputError(`the ${pane} pane shows no row for ${JSON.stringify(what)}`);
  return pointer;
}
