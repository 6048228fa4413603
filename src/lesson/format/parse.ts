// Reads a lesson file: a head between "---" lines, a "# title", then "## steps" of prose and fenced blocks of fields.
import { readFileSync, statSync } from 'node:fs';
import { InputError } from '../../support/errors.js';
import { printable } from '../../support/printable.js';
import { BUILT_IN_KERNELS } from '../../toolchain/guest.js';
import { parseNumber } from '../numbers.js';
import { decodeLines } from './decode.js';
import { type LessonField, LONGEST_LINE, oneOf, parseFields, parseFile, single } from './fields.js';
import {
  inFile,
  LESSON_FORMAT,
  type Lesson,
  type LessonPage,
  LineError,
  type ScreenSize,
  type Setup,
} from './lesson.js';
import { parseStep, type StepSection } from './parse-step.js';
import { parseTemplate } from './template.js';

const LARGEST_FILE_BYTES = 1 << 20;
const HEAD_FIELDS = ['format', 'kernel', 'program', 'blocks', 'file', 'screens'];
const FENCE = /^\s*(```|~~~)\s*\w*$/;
const HEADING = /^\s{0,3}(#+)\s+(.+)$/s;

interface Headed extends StepSection {
  level: number;
}

function requireVersion(fields: LessonField[]): void {
  const format = single(fields, 'format');
  if (!format) throw new LineError(1, `the head lacks "format: ${LESSON_FORMAT}"`);
  const version = parseNumber(format.value);
  if (version === LESSON_FORMAT) return;
  const advice = version !== undefined && version > LESSON_FORMAT ? ' A newer inodescope may read it.' : '';
  throw new LineError(format.line, `the format is "${format.value}", and only ${LESSON_FORMAT} is known.${advice}`);
}

function parseSetup(fields: LessonField[]): Setup {
  requireVersion(fields);
  for (const { line, name } of fields) oneOf(line, 'field of the head', name, HEAD_FIELDS);
  const [kernel, blocks] = [single(fields, 'kernel'), single(fields, 'blocks')];
  const setup: Setup = {
    kernel: kernel ? oneOf(kernel.line, 'kernel', kernel.value, BUILT_IN_KERNELS) : 'expandable',
    files: fields.filter(({ name }) => name === 'file').map(parseFile),
  };
  const program = single(fields, 'program');
  if (program) {
    oneOf(program.line, 'program', program.value, ['mkfs']);
    if (kernel || blocks) throw new LineError(program.line, 'a program runs without a kernel, and makes its own disk');
    return { ...setup, isMkfs: true };
  }
  if (!blocks) return setup;
  const count = parseNumber(blocks.value);
  if (count === undefined) throw new LineError(blocks.line, `"${blocks.value}" is not a number of blocks`);
  return { ...setup, blocks: { line: blocks.line, count } };
}

function parseScreens({ line, value }: LessonField): ScreenSize[] {
  return value.split(',').map((written) => {
    const [width, height] = /^\s*(\d{2,3}) ?[x×] ?(\d{2,3})\s*$/i.exec(written)?.slice(1).map(Number) ?? [];
    if (width >= 60 && height >= 16) return { width, height };
    throw new LineError(line, `"${written.trim()}" is no size of a screen. Write one such as 80x24, from 60x16 on.`);
  });
}

/** Cuts the lines from index `start` on at their headings. */
function parseSections(lines: string[], start: number): Headed[] {
  const sections: Headed[] = [];
  let inParagraph = false;
  for (let index = start; index < lines.length; index++) {
    const [line, text, section] = [index + 1, lines[index], sections.at(-1)];
    const [, hashes, heading] = HEADING.exec(text) ?? [];
    const continues = inParagraph;
    inParagraph = false;
    if (text === '' || /^\s*<!--.*-->$/.test(text)) continue;
    if (hashes) {
      sections.push({ line, level: hashes.length, heading, fields: [], text: [] });
    } else if (!section || section.level === 1) {
      throw new LineError(
        line,
        section ? 'this belongs in a step. Begin one with "## Heading".' : 'expected "# Title"',
      );
    } else if (FENCE.test(text)) {
      let end = index + 1;
      while (end < lines.length && !FENCE.test(lines[end]) && !/^#{2,3} /.test(lines[end])) end++;
      if (!/^\s*(```|~~~)$/.test(lines[end] ?? '')) throw new LineError(line, 'this fenced block is never closed');
      for (const field of parseFields(lines.slice(index + 1, end), line + 1)) section.fields.push(field);
      index = end;
    } else {
      const item = /^\s*[-*+]\s+/.exec(text)?.[0];
      const words = parseTemplate(line, item ? `- ${text.slice(item.length)}` : text.trim());
      if (continues && !item) section.text[section.text.length - 1].push(' ', ...words);
      else section.text.push(words);
      inParagraph = true;
    }
  }
  return sections;
}

function parsePages(sections: Headed[]): LessonPage[] {
  const pages: LessonPage[] = [];
  for (let index = 0; index < sections.length; index++) {
    const [section, next] = [sections[index], sections.at(index + 1)];
    if (section.level !== 2) {
      throw new LineError(section.line, 'a step begins with "## Heading", and may have one "### Reveal" after it');
    }
    const reveal = next?.level === 3 && /^reveal$/i.test(next.heading) ? sections[++index] : undefined;
    if (next?.level === 3 && !reveal) throw new LineError(next.line, 'the only heading within a step is "### Reveal"');
    pages.push(...parseStep(section, reveal, pages.at(-1)));
  }
  return pages;
}

function requirePlainText(text: string, index: number): void {
  if (text.length > LONGEST_LINE) throw new LineError(index + 1, `a line may have ${LONGEST_LINE} characters at most`);
  const [control] = /(?!\t)\p{Cc}/u.exec(text) ?? [];
  if (control)
    throw new LineError(index + 1, `a lesson is plain text, but this line has the control character ${control}`);
}

function parseLines(file: string, lines: string[]): Lesson {
  lines.forEach(requirePlainText);
  const start = lines.findIndex((text) => text !== '');
  if (lines[start] !== '---') {
    throw new LineError(
      Math.max(1, start + 1),
      `a lesson begins with the lines "---", "format: ${LESSON_FORMAT}", "---"`,
    );
  }
  const end = lines.indexOf('---', start + 1);
  if (end < 0) throw new LineError(start + 1, 'the head is never closed by a second "---"');
  const head = parseFields(lines.slice(start + 1, end), start + 2);
  const setup = parseSetup(head);
  const sizes = single(head, 'screens');
  const screens = sizes ? parseScreens(sizes) : [];
  const [title, ...steps] = parseSections(lines, end + 1);
  if (title?.level !== 1) throw new LineError(title?.line ?? end + 1, 'expected "# Title" after the head');
  if (steps.length === 0) throw new LineError(title.line, 'the lesson has no step. Begin one with "## Heading".');
  return { file, title: printable(title.heading), setup, screens, pages: parsePages(steps) };
}

export function parseLesson(file: string, bytes: Uint8Array): Lesson {
  try {
    // Word processors and web pages leave no-break spaces behind, and nobody can see them.
    const lines = decodeLines(bytes).map((text) => text.replace(/[\u00a0\u202f]/g, ' ').trimEnd());
    return parseLines(file, lines);
  } catch (error) {
    throw inFile(file, error);
  }
}

export function readLesson(file: string): Lesson {
  try {
    const status = statSync(file);
    if (!status.isFile()) throw new InputError(`${file} is not a file`);
    if (status.size > LARGEST_FILE_BYTES) throw new InputError(`${file} is too large for a lesson: the limit is 1 MiB`);
    return parseLesson(file, readFileSync(file));
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new InputError(`cannot read the lesson ${file}: ${error.message}`);
  }
}
