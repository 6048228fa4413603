// The displayed expressions, the selected frame's variables, and the calls that led here.
import type { StackView, VariableView, ViewRequest, Views } from '../../src/session/view-types.js';
import type { Binding } from '../bindings.js';
import { Cursor } from '../scroll.js';
import { fileName } from '../text/format.js';
import { cell, firstThatFits, line, lineWidth, type StyledLine, span, spread } from '../text/line.js';
import { currentMark, markedValue } from './marks.js';
import { isAvailable, Pane, type PaneContent, type Viewport } from './pane.js';
import { findPointed } from './pointers.js';

interface Entry {
  readonly line: StyledLine;
  readonly name: string;
  /** What Enter does here. */
  readonly command: string;
  readonly expression?: string;
}

function frameEntries({ frames, selected }: StackView, width: number): Entry[] {
  return frames.map(({ name, args, location, inlined, user }, index) => {
    const call = line(
      currentMark(index === selected),
      span(`#${index} `, 'border'),
      span(name, index === selected ? 'current' : 'name'),
      inlined && span(' inlined', 'faint'),
      user && span(' user', 'faint'),
    );
    const full = line(call, span(args && ` ${args}`, 'faint'));
    const position = line(span(width < 50 ? fileName(location) : location, 'border'));
    const fits = lineWidth(full) + lineWidth(position) < width;
    return { name, line: spread(fits ? full : call, position, width), command: `frame ${index}` };
  });
}

/** If room is short, a pointer first loses its symbol and then its address. What it points to is kept. */
function valueLine({ value, meaning, changed }: VariableView, width: number): StyledLine {
  if (!meaning) return markedValue(value, changed);
  const bare = value.replace(/ <.*>$/, '');
  const variants = [value, bare].map((text) => line(markedValue(text, changed), span(` ${meaning}`, 'faint')));
  return firstThatFits(bare.startsWith('0x') ? [...variants, markedValue(meaning, changed)] : variants, width);
}

function variableEntries(variables: readonly VariableView[], indent: string, width: number): Entry[] {
  const nameWidth = Math.min(20, Math.max(0, ...variables.map(({ name }) => name.length)));
  return variables.map((variable) => ({
    line: line(
      indent,
      cell(variable.name, nameWidth),
      span(' = ', 'border'),
      valueLine(variable, width - indent.length - nameWidth - 3),
    ),
    name: variable.name,
    command: `print ${variable.name}`,
    expression: variable.name,
  }));
}

export class StackPane extends Pane<'stack'> {
  readonly title = 'Stack and locals';
  override readonly tab = 'Stack';
  readonly viewName = 'stack';
  readonly scroll = new Cursor<Entry>();

  override readonly bindings: Binding[] = [
    {
      keys: ['enter'],
      hint: 'select',
      help: 'Select the frame under the cursor, or print the variable.',
      run: () => this.scroll.item && this.controls.run(this.scroll.item.command),
    },
    {
      keys: ['x'],
      hint: 'examine',
      help: 'Show what the variable under the cursor points to in the Memory pane.',
      run: () => {
        const expression = this.scroll.item?.expression;
        if (!expression) return this.controls.showMessage('Put the cursor on a variable first.');
        this.controls.runQuietly(`memory ${expression} as auto`);
        this.controls.reveal('memory');
      },
    },
    {
      keys: ['y'],
      hint: 'why',
      help: 'List the source lines that the variable under the cursor has its value from.',
      run: () => {
        const expression = this.scroll.item?.expression;
        if (expression) this.controls.run(`why ${expression.replace(/@entry$/, '')}`);
        else this.controls.showMessage('Put the cursor on a variable first.');
      },
    },
    {
      keys: ['o'],
      hint: 'display…',
      help: 'Keep an expression on show here.',
      run: () => this.controls.prompt('display '),
    },
  ];

  override request(): ViewRequest {
    return { stack: true, displays: true };
  }

  protected draw(stack: StackView, viewport: Viewport, { displays }: Views): PaneContent {
    const shown = variableEntries(isAvailable(displays) ? displays.displays : [], ' ', viewport.width);
    const frames = frameEntries(stack, viewport.width);
    // The variables are listed under their frame.
    const entries = [
      ...shown,
      ...frames.toSpliced(stack.selected + 1, 0, ...variableEntries(stack.variables, '  ', viewport.width)),
    ];
    const anchor = shown.length + stack.selected;
    const lastVariable = anchor + stack.variables.length;
    if (this.scroll.following) this.scroll.from = Math.min(anchor, Math.max(0, lastVariable + 1 - viewport.height));
    const pointedRows = findPointed('stack', viewport, entries, (pointer, { name }) => pointer.name === name);
    const rows = this.scroll
      .show(entries, anchor, viewport.height, pointedRows)
      .map(({ item, ...marks }) => ({ line: item.line, ...marks }));
    return { rows, extent: this.scroll };
  }
}
