// A step as rows: the text, the answer field, and the hint or the verdict on an answer.
import type { Feedback, LessonView } from '../../src/lesson/view-types.js';
import { keyLabel } from '../bindings.js';
import type { TextField } from '../modes/text-field.js';
import { line, lineWidth, type StyledLine, sliceLine, span, wrapLine } from '../text/line.js';
import { inlineMarkdown, paragraph } from '../text/markdown.js';
import type { Style } from '../text/theme.js';
import { RESTART_KEY } from './lesson-keys.js';

const TONES: Record<Feedback['tone'], [mark: string, Style]> = {
  right: ['✓ ', 'good'],
  wrong: ['✗ ', 'changed'],
  shown: ['→ ', 'warning'],
  note: ['! ', 'warning'],
};

export function hintLines(text: string, number: number, count: number, width: number): StyledLine[] {
  const label = count > 1 ? `Hint ${number}/${count}: ` : 'Hint: ';
  return wrapLine(line(span(label, 'current'), inlineMarkdown(text)), width);
}

function feedbackLines({ tone, text }: Feedback, width: number): StyledLine[] {
  const [mark, style] = TONES[tone];
  return wrapLine(line(span(mark, style), inlineMarkdown(text, style)), width);
}

/** One row, which scrolls sideways to keep the cursor in sight. */
function fieldLine({ label, value, cursor }: TextField, width: number): StyledLine {
  const upToCursor = line(value.slice(0, cursor), span(value[cursor] ?? ' ', 'badge'));
  const room = width - label.length;
  const from = Math.max(0, lineWidth(upToCursor) - room);
  return line(span(label, 'key'), sliceLine(line(upToCursor, value.slice(cursor + 1)), from, from + room));
}

function replyLines({ feedback, hint, hints, lost }: LessonView, width: number): StyledLine[] | undefined {
  if (hint) return hintLines(hint.text, hint.number, hints, width);
  const wayBack = `Press \`${keyLabel(RESTART_KEY)}\` to start the step again.`;
  if (lost) return feedbackLines({ tone: 'note', text: `${lost} ${wayBack}` }, width);
  return feedback && feedbackLines(feedback, width);
}

/** `spaced` puts a blank row between paragraphs. */
export function stepLines(view: LessonView, field: TextField, width: number, spaced: boolean): StyledLine[] {
  const { text, waitsFor } = view;
  const gap: StyledLine[] = spaced ? [[]] : [];
  const isItem = (index: number): boolean => text[index].startsWith('- ');
  const body = text.flatMap((one, index) => [
    ...(index === 0 || (isItem(index) && isItem(index - 1)) ? [] : gap),
    ...paragraph(one, width),
  ]);
  if (waitsFor === 'answer') body.push(...gap, fieldLine(field, width));
  const reply = replyLines(view, width);
  if (!reply) return body;
  // While the question or task is open, the reply follows it. Once it is over, the reply precedes the explanation.
  return waitsFor === 'answer' || waitsFor === 'task' ? [...body, ...gap, ...reply] : [...reply, ...gap, ...body];
}

/** A dot for each step, or a count where there is no room for them. */
export function stepIndicator({ step, steps }: LessonView, width: number): StyledLine {
  const count = span(`step ${step} of ${steps}`, 'faint');
  if (steps > width - 40) return line(count);
  return line(span('●'.repeat(step), 'good'), span('○'.repeat(steps - step), 'border'), ' ', count);
}
