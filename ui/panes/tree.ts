// The indirection tree. The session decides its rows. This pane draws them as boxes and arrows where those fit, and
// otherwise as an outline. The cursor, the keys and a lesson's marks work on the rows, and so in both.
import type { TreeRow, TreeView } from '../../src/probes/tree-view.js';
import type { ViewRequest } from '../../src/session/view-types.js';
import type { Binding } from '../bindings.js';
import { Cursor } from '../scroll.js';
import { examineBinding } from './block-pane.js';
import { Pane, type PaneContent, plainRows, type Viewport } from './pane.js';
import { findPointed } from './pointers.js';
import { treeDiagram } from './tree-diagram/index.js';
import { fileLine, heading, rowCaption } from './tree-heading.js';
import { branchColumn, treeLines } from './tree-rows.js';

export class TreePane extends Pane<'tree'> {
  readonly title = 'Tree';
  readonly viewName = 'tree';
  readonly scroll = new Cursor<TreeRow>(({ id }) => id);
  private view?: TreeView;
  private open: Record<string, boolean> = {};
  private prefersOutline = false;
  private isDiagram = false;
  /** The slot of the run under the cursor that the cursor goes to when the session has opened that run. */
  private clickedPart?: number;

  override readonly bindings: Binding[] = [
    {
      keys: ['enter'],
      hint: 'open',
      help: 'Open or close the table or the run of slots under the cursor.',
      run: () => this.setOpen(!this.scroll.item?.open),
    },
    { keys: ['right'], help: 'Open it, or go into it.', run: () => this.setOpen(true) || this.scroll.move(1) },
    { keys: ['left'], help: 'Close it, or go to its table.', run: () => this.setOpen(false) || this.goToParent() },
    {
      keys: ['v'],
      hint: 'boxes/outline',
      help: 'Switch between boxes with arrows and the outline. A pane that is too small for boxes shows the outline.',
      run: () => {
        if (!this.isDiagram && !this.prefersOutline)
          this.controls.showMessage('The boxes need more room. Press + to zoom.');
        this.prefersOutline = this.isDiagram;
      },
    },
    {
      keys: ['w'],
      hint: 'who wrote it',
      help: 'Go back in time to the source line that wrote the slot under the cursor.',
      run: () => this.askAboutSlot('blame', 'blame'),
    },
    {
      keys: ['y'],
      hint: 'why',
      help: 'List the source lines that the slot under the cursor has its value from.',
      run: () => this.askAboutSlot('why block', 'why'),
    },
    examineBinding(this.controls, () => this.scroll.item?.block),
    { keys: ['o'], hint: 'file…', help: 'Show another file.', run: () => this.controls.prompt('tree ') },
    {
      keys: ['.'],
      hint: 'follow bmap',
      help: 'Follow bmap again, and fold the tree as it was.',
      run: () => {
        this.open = {};
        this.follow();
        this.controls.runQuietly('tree follow');
      },
    },
  ];

  override request(): ViewRequest {
    return { tree: { open: this.open } };
  }

  /** A second click on a row opens or closes it. `part` is one slot of a run, which gets a row when the run opens. */
  override select(index: number, part?: number): void {
    const isAgain = index === this.scroll.index && !this.scroll.following;
    this.scroll.moveTo(index);
    if (part ? this.setOpen(true) : isAgain && this.setOpen(!this.scroll.item?.open)) this.clickedPart = part;
  }

  protected draw(tree: TreeView, viewport: Viewport): PaneContent {
    if (tree.inum !== this.view?.inum) {
      this.open = {};
      this.follow();
    }
    this.view = tree;
    if (this.clickedPart !== undefined && tree.rows[this.scroll.index]?.open) {
      this.scroll.show(tree.rows, tree.focus, this.scroll.height);
      this.scroll.move(1 + this.clickedPart);
      this.clickedPart = undefined;
    }
    const head = heading(tree, viewport);
    const pointedRows = findPointed('tree', viewport, tree.rows, ({ rowId }, { id }) => rowId === id);
    const shown = this.scroll.show(tree.rows, tree.focus, viewport.height - head.length, pointedRows);
    const caption = viewport.focused && this.scroll.item ? rowCaption(this.scroll.item) : undefined;
    const subtitle = fileLine(tree, viewport.width);
    const selected = viewport.focused ? this.scroll.index : undefined;
    const diagram = this.prefersOutline ? undefined : treeDiagram(tree, viewport, pointedRows, selected);
    this.isDiagram = diagram !== undefined;
    if (diagram) return { subtitle, rows: diagram, hasOwnMarks: true, caption };
    const lines = treeLines(tree.rows, this.scroll.from, shown.length, viewport.width);
    const rows = shown.map(({ index, selected, pointed }, offset) => ({
      line: lines[offset],
      index,
      selected,
      pointed,
    }));
    return { subtitle, rows: [...plainRows(head), ...rows], extent: this.scroll, caption };
  }

  /** Returns false if the row under the cursor cannot be opened or closed, or already is. */
  private setOpen(open: boolean): boolean {
    const row = this.scroll.item;
    if (row?.open !== !open) return false;
    // What was opened under a row is forgotten when that closes, so that it does not spring open with the row.
    const after = this.view?.rows.slice(this.scroll.index + 1) ?? [];
    const end = after.findIndex((other) => branchColumn(other) <= branchColumn(row));
    const under = new Set(after.slice(0, end < 0 ? undefined : end).map(({ id }) => id));
    this.open = { ...Object.fromEntries(Object.entries(this.open).filter(([id]) => !under.has(id))), [row.id]: open };
    this.scroll.moveTo(this.scroll.index);
    return true;
  }

  private goToParent(): void {
    const { item, index } = this.scroll;
    if (!item || !this.view) return;
    const parent = this.view.rows.slice(0, index).findLastIndex((row) => branchColumn(row) < branchColumn(item));
    if (parent >= 0) this.scroll.move(parent - index);
  }

  private askAboutSlot(inTable: string, inInode: string): void {
    const slot = this.scroll.item?.slot;
    if (slot)
      this.controls.run(
        `${slot.inum === undefined ? `${inTable} ${slot.block}` : `${inInode} inode ${slot.inum}`} ${slot.index}`,
      );
    else this.controls.showMessage('No slot points to this block yet.');
  }
}
