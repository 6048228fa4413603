// The frame with a step's text and its answer field, and the layout that sets the panes around it.
import type { LessonView } from '../../src/lesson/view-types.js';
import type { PaneFrameProps } from '../components/pane-frame.js';
import { insideFrame, type PaneId } from '../layout.js';
import { TextField } from '../modes/text-field.js';
import { plainRows } from '../panes/pane.js';
import { Scroll } from '../scroll.js';
import type { Size } from '../terminal/terminal.js';
import { line, type StyledLine, span } from '../text/line.js';
import { MAX_LINE_LENGTH } from '../text/markdown.js';
import type { LessonMode } from '../workspace.js';
import { lessonLayout } from './lesson-layout.js';
import { stepIndicator, stepLines } from './lesson-text.js';

const LONGEST_ANSWER = 200;

export class StepFrame {
  readonly scroll = new Scroll();
  /** It is one of the frame's rows, and not a component, so it inserts what is typed itself. */
  readonly field: TextField = new TextField('Your answer: ', (text) => {
    const { value, cursor } = this.field;
    if (value.length + text.length > LONGEST_ANSWER) return;
    this.field.replace(value.slice(0, cursor) + text + value.slice(cursor), cursor + text.length);
  });

  mode(view: LessonView, textHasFocus: boolean): LessonMode {
    const lines = (width: number, spaced: boolean): StyledLine[] =>
      stepLines(view, this.field, Math.min(width, MAX_LINE_LENGTH), spaced);
    const arrange: LessonMode['arrange'] = (size, views, typing) => {
      const panes: PaneId[] = typing ? [...new Set(['console' as const, ...view.panes])] : view.panes;
      const { layout, spaced } = lessonLayout(view, lines, panes, views, size);
      return { layout, text: (room) => this.draw(view, lines(insideFrame(room).width, spaced), room, textHasFocus) };
    };
    return { lesson: view, textHasFocus, arrange };
  }

  private draw(view: LessonView, lines: StyledLine[], size: Size, focused: boolean): PaneFrameProps {
    const { scroll } = this;
    // What is being typed, a hint or a verdict at the end of a long question must not go unseen.
    const endMatters = this.field.value !== '' || (view.hint ?? view.lost ?? view.feedback) !== undefined;
    const isOpen = view.waitsFor === 'answer' || view.waitsFor === 'task';
    const rows = plainRows(
      scroll.show(lines, insideFrame(size).height, isOpen && endMatters ? [lines.length - 1] : []),
    );
    const caption = line(scroll.hasMore && line(span('PgDn', 'key'), ' more'));
    const tabs = view.steps > 0 ? stepIndicator(view, size.width) : undefined;
    return { ...size, title: view.heading, focused, content: { rows, extent: scroll, caption }, tabs };
  }
}
