// The parts of a result as lines of at most 80 columns, which are safe to print. The formats that people read share them.

import stringWidth from 'string-width';
import type { Finding, Place } from '../../check/report.js';
import { chainTable, findingRows, NO_LINE } from '../../explain/chain-text.js';
import { printable } from '../../support/printable.js';
import { count } from '../../support/text.js';
import { countFindings, needsReview, type Result } from '../result.js';

export const WIDTH = 80;
/** Far more than any message has. A line of a submission's source can be of any length. */
const MAX_CHARACTERS = 2000;

/** Fills lines after `lead`, and indents all but the first as far. Only a word that is too long for a line is split. */
export function wrap(text: string, lead = ''): string[] {
  const indent = ' '.repeat(lead.length);
  const lines: string[] = [];
  let line = lead;
  const breakLine = (): void => {
    lines.push(line.trimEnd());
    line = indent;
  };
  const kept = text.length > MAX_CHARACTERS ? `${text.slice(0, MAX_CHARACTERS)} ...` : text;
  for (const word of printable(kept.replaceAll('\t', '  ')).split(' ')) {
    if (line.length > lead.length && stringWidth(line + word) > WIDTH) breakLine();
    for (const piece of stringWidth(line + word) > WIDTH ? word : [word]) {
      if (stringWidth(line + piece) > WIDTH) breakLine();
      line += piece;
    }
    line += ' ';
  }
  breakLine();
  return lines;
}

/** For a text that has line breaks of its own, such as a compiler's. */
export function wrapLines(text: string, lead = ''): string[] {
  return text.split(/\r?\n/).flatMap((line, index) => wrap(line, index === 0 ? lead : ' '.repeat(lead.length)));
}

export function placeText({ file, line }: Place): string {
  return `${file}:${line}`;
}

function chainLines(finding: Finding): string[] {
  const table = chainTable(findingRows(finding), WIDTH - 2).flat();
  return finding.place ? table : [NO_LINE, ...table];
}

/** For a submission that the checker could not judge. */
export function reviewLines(result: Result): string[] {
  if (!needsReview(result)) return [];
  const text = 'The checker could not judge this tree, so a person has to. Its score counts only what was checked.';
  return wrap(text, 'NEEDS REVIEW: ');
}

/** The command stays on one line, however long, so that it can be copied. */
export function findingLines(finding: Finding, command?: string): string[] {
  const { severity, title, message, evidence, drawing = [] } = finding;
  const lines = [...wrap(title, `${severity}: `), ...chainLines(finding).map((line) => `  ${line}`)];
  lines.push(...wrapLines(message, '  '), ...evidence.flatMap((line) => wrapLines(line, '  - ')));
  lines.push(...drawing.map((line) => `    ${printable(line)}`.slice(0, WIDTH).trimEnd()));
  return command ? [...lines, '  To see it happen:', `    ${command}`] : lines;
}

/** What applies to the submission as a whole. */
export function noteLines({ problem, warnings, notChecked }: Result): string[] {
  return [
    ...(problem ? wrapLines(problem.message) : []),
    ...warnings.flatMap((warning) => wrapLines(warning, 'note: ')),
    ...notChecked.flatMap((rule) => wrapLines(rule, 'not checked: ')),
  ];
}

/** "failed, with 1 error and 2 warnings" */
export function verdictText(result: Result): string {
  const counts = (['error', 'warning'] as const).flatMap((severity) => {
    const number = countFindings(result, severity);
    return number === 0 ? [] : [count(number, severity)];
  });
  return result.verdict + (counts.length > 0 ? `, with ${counts.join(' and ')}` : '');
}

/** The one thing to know beside the verdict, if there is one. */
export function mainReason({ problem, findings: [finding], stages, verdict, warnings }: Result): string {
  // A failed build has the first error on its second line.
  if (problem) return problem.message.split('\n', 2).join(' ');
  if (finding) return finding.title;
  const unmet = stages.find(({ status }) => status === (verdict === 'failed' ? 'failed' : 'not-checked'));
  return (verdict === 'passed' ? warnings[0] : unmet?.detail) ?? '';
}

/** Groups of lines, with an empty line between them. */
export function paragraphs(groups: string[][]): string {
  return groups
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join('\n')}\n`)
    .join('\n');
}
