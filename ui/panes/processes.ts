// The process table, with what each sleeper waits for.
import type { ProcessEntry } from '../../src/probes/views.js';
import type { ViewRequest, Views } from '../../src/session/view-types.js';
import { Cursor } from '../scroll.js';
import { type Part, span } from '../text/line.js';
import { pointer } from './marks.js';
import { absent, type Content, isAvailable, marked, type Pane, pointersInto, type Viewport } from './pane.js';
import { drawTable } from './table.js';

function cells({ current, pid, parent, name, state, sleepsOn }: ProcessEntry): Part[] {
  return [
    pointer(current),
    String(pid),
    span(String(parent ?? ''), 'faint'),
    span(name, current ? 'current' : 'strong'),
    span(state, state.startsWith('run') ? 'good' : 'faint'),
    sleepsOn,
  ];
}

export class ProcessesPane implements Pane {
  readonly title = 'Processes';
  readonly scroll = new Cursor<ProcessEntry>(({ pid }) => pid);
  readonly bindings = [];

  request(): ViewRequest {
    return { processes: true };
  }

  draw({ processes }: Views, viewport: Viewport): Content {
    if (!isAvailable(processes)) return absent(processes, viewport);
    const items = processes.processes;
    const headings = ['', 'pid', 'parent', 'name', 'state', 'waits for'];
    const anchor = items.findIndex(({ current }) => current);
    const marks = marked(items, pointersInto('processes', viewport), (pointer, { name }) => pointer.name === name);
    return drawTable({ headings, alignments: 'lrr', items, cells, anchor, marks }, this.scroll, viewport);
  }
}
