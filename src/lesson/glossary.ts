// The words that lessons define: which a learner has met so far, and whether any is used before it is taught.
import { type Definition, type Lesson, type LessonPage, LineError, type Template } from './format/lesson.js';
import type { GlossaryEntry } from './view-types.js';

/** The lessons of the course that come before a lesson, and after it. */
export interface Neighbours {
  before: Lesson[];
  after: Lesson[];
}

export function definitionsIn(pages: readonly LessonPage[]): Definition[] {
  return pages.flatMap(({ definitions }) => definitions);
}

/** All that the page can say, but for the machine's values. */
function wordsOn({ heading, text, challenge }: LessonPage): string[] {
  const replies = challenge?.kind === 'question' ? challenge.wrong.map(({ explanation }) => explanation) : [];
  const plain = (template: Template): string => template.map((part) => (typeof part === 'string' ? part : 0)).join('');
  return [heading, ...[...text, ...(challenge?.hints ?? []), ...replies].map(plain)];
}

/** A term in backticks is a name, and counts only in backticks: `why` is a command, and "why" is not. */
function mentions(text: string, term: string): boolean {
  const [, name] = /^`(.+)`$/.exec(term) ?? [];
  const pieces = text.split('`').filter((_, index) => index % 2 === (name ? 1 : 0));
  const escaped = (name ?? term).replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
  const word = new RegExp(`(?<![\\w])${escaped}${name ? '' : '(s|es|d|ed|ing)?'}(?![\\w])`, name ? '' : 'i');
  return pieces.some((piece) => word.test(piece.replaceAll('**', '')));
}

function termUsed(texts: string[], { terms }: Definition): string | undefined {
  return terms.find((term) => texts.some((text) => mentions(text, term)));
}

/** Throws if a page uses a word that a later page, or a later lesson of the course, defines. */
export function verifyOrder({ pages }: Lesson, after: readonly Lesson[]): void {
  const inLaterLessons = after.flatMap(({ title, pages }) =>
    definitionsIn(pages).map((definition) => ({ definition, where: `in the later lesson "${title}"` })),
  );
  for (const [position, page] of pages.entries()) {
    const texts = wordsOn(page);
    const unused = page.definitions.find((definition) => !termUsed(texts, definition));
    if (unused) throw new LineError(unused.line, `"${unused.terms[0]}" is defined here, but the text does not use it`);
    const below = definitionsIn(pages.slice(position + 1));
    const untaught = [...below.map((one) => ({ definition: one, where: `on line ${one.line}` })), ...inLaterLessons];
    for (const { definition, where } of untaught) {
      const term = termUsed(texts, definition);
      if (term) throw new LineError(page.line, `"${term}" is used here, before it is defined ${where}`);
    }
  }
}

/** In alphabetical order. `known` is from other lessons, and gives way to this lesson's own meaning of a word. */
export function glossaryAt({ pages }: Lesson, position: number, known: readonly Definition[]): GlossaryEntry[] {
  const nameOf = ({ terms }: Definition): string => terms[0].replaceAll('`', '').toLowerCase();
  const all = [...known, ...definitionsIn(pages.slice(0, position + 1))];
  const texts = wordsOn(pages[position]);
  return [...new Map(all.map((definition) => [nameOf(definition), definition]))]
    .sort(([a], [b]) => a.localeCompare(b, 'en'))
    .map(([, one]) => ({ term: one.terms[0], meaning: one.meaning, inStep: termUsed(texts, one) !== undefined }));
}
