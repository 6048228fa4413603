// Gives meaning to the fields of one step, and makes its one or two pages.
import { printable } from '../../support/printable.js';
import { allowedCommand } from './commands.js';
import { type LessonField, oneOf, parseFile, single } from './fields.js';
import type {
  Action,
  Definition,
  LessonCommand,
  LessonPage,
  LessonQuestion,
  PaneName,
  Point,
  Task,
  Template,
} from './lesson.js';
import { LineError, onLine, PANE_NAMES } from './lesson.js';
import { parsePlaceholder, parseTemplate } from './template.js';

/** What stands under one heading. */
export interface StepSection {
  line: number;
  heading: string;
  fields: LessonField[];
  text: Template[];
}

const QUESTION_FIELDS = ['answer', 'choices', 'wrong'];
const TASK_FIELDS = ['until', 'solution'];
const CHALLENGE_FIELDS = [...QUESTION_FIELDS, ...TASK_FIELDS, 'hint'];
const FIELDS = ['panes', 'point', 'run', 'show', 'let', 'check', 'iappend', 'define', ...CHALLENGE_FIELDS];

function named(fields: LessonField[], ...names: string[]): LessonField[] {
  return fields.filter(({ name }) => names.includes(name));
}

function listOf({ value }: LessonField): string[] {
  return value.split(',').map((word) => word.trim());
}

function parseCommand({ line, value }: LessonField): LessonCommand {
  onLine(line, () => allowedCommand(value));
  return { line, command: parseTemplate(line, value) };
}

function parseAction(field: LessonField): Action[] {
  const { line, name: kind, value } = field;
  if (kind === 'run' || kind === 'show') return [{ kind, ...parseCommand(field) }];
  if (kind === 'check') return [{ kind, line, expression: value }];
  if (kind === 'iappend') return [value === 'next' ? { kind: 'iappend next', line } : { kind, ...parseFile(field) }];
  if (kind !== 'let') return [];
  const [, name, expression] = /^\$([a-z_]\w*)\s*=(?!=)\s*(.+)$/is.exec(value) ?? [];
  if (name === undefined) throw new LineError(line, 'expected a name and its value, as in "let: $root = ip->addrs[0]"');
  return [{ kind, line, name, expression }];
}

function parsePanes(field: LessonField): PaneName[] {
  if (field.value.toLowerCase() === 'none') return [];
  const panes = listOf(field).map((word) => oneOf(field.line, 'pane', word, PANE_NAMES));
  const places = panes.map((pane) => pane.replace('mkfs-', ''));
  const twice = places.find((place, index) => places.indexOf(place) !== index);
  if (twice) throw new LineError(field.line, `the ${twice} pane can be shown only once`);
  return panes;
}

function parsePoint({ line, value }: LessonField, panes: PaneName[]): Point {
  const [, word, expression] = /^(\S+)\s+(.+)$/s.exec(value) ?? [];
  if (word === undefined)
    throw new LineError(line, 'expected a pane and what to point at, as in point: registers "eax"');
  const pane = oneOf(line, 'pane', word, PANE_NAMES);
  if (!panes.slice(0, 2).includes(pane)) {
    throw new LineError(line, `"${pane}" is not one of the first two "panes:", so a small screen would not show it`);
  }
  return { line, pane, expression };
}

function parseWrong({ line, value }: LessonField): LessonQuestion['wrong'][number] {
  const [, expression, explanation] = /^(.+?)=>(.+)$/s.exec(value) ?? [];
  if (expression === undefined) {
    throw new LineError(line, 'expected an answer and what to say to it, as in "wrong: 127 => Count from 0."');
  }
  return { line, expression: expression.trim(), explanation: parseTemplate(line, explanation.trim()) };
}

function parseDefinition({ line, value }: LessonField): Definition {
  const [, words = '', meaning] = /^(.+?)=>(.+)$/s.exec(printable(value.replaceAll('\t', ' '))) ?? [];
  const terms = words.split(',').map((term) => term.trim());
  if (terms.includes('')) {
    throw new LineError(line, 'expected a word and its meaning, as in "define: slot => One number in a table."');
  }
  return { line, terms, meaning: meaning.trim() };
}

function parseChallenge(fields: LessonField[]): LessonQuestion | Task | undefined {
  const hints = named(fields, 'hint').map(({ line, value }) => parseTemplate(line, value));
  const [answer, choices, until] = ['answer', 'choices', 'until'].map((name) => single(fields, name));
  if (answer && until)
    throw new LineError(until.line, 'a step has a question ("answer:") or a task ("until:"), not both');
  const [stray] = named(fields, ...(answer ? TASK_FIELDS : until ? QUESTION_FIELDS : CHALLENGE_FIELDS));
  if (stray) {
    const needed =
      stray.name === 'solution' ? '"until:"' : stray.name === 'hint' ? '"answer:" or "until:"' : '"answer:"';
    throw new LineError(stray.line, `"${stray.name}:" needs ${needed} in its step`);
  }
  if (answer) {
    const wrong = named(fields, 'wrong').map(parseWrong);
    const right = parsePlaceholder(answer.line, answer.value);
    return { kind: 'question', answer: right, choices: choices ? listOf(choices) : [], wrong, hints };
  }
  if (!until) return undefined;
  const solution = named(fields, 'solution').map(parseCommand);
  if (solution.length === 0) throw new LineError(until.line, 'a task needs a "solution:", for those who skip it');
  return { kind: 'task', line: until.line, until: until.value, solution, hints };
}

function parsePage({ line, heading, fields, text }: StepSection, step: number, panesBefore: PaneName[]): LessonPage {
  for (const field of fields) oneOf(field.line, 'field of a step', field.name, FIELDS);
  if (text.length === 0) throw new LineError(line, 'there is no text under this heading');
  const ownPanes = single(fields, 'panes');
  const panes = ownPanes ? parsePanes(ownPanes) : panesBefore;
  const points = named(fields, 'point').map((field) => parsePoint(field, panes));
  const definitions = named(fields, 'define').map(parseDefinition);
  return { line, step, heading, actions: fields.flatMap(parseAction), panes, points, definitions, text };
}

/** `before` is the page that the step follows, whose panes stay unless it names others. */
export function parseStep(
  opening: StepSection,
  reveal: StepSection | undefined,
  before: LessonPage | undefined,
): LessonPage[] {
  const step = (before?.step ?? 0) + 1;
  const page = parsePage(opening, step, before?.panes ?? []);
  page.challenge = parseChallenge(opening.fields);
  if (!reveal) {
    if (page.challenge)
      throw new LineError(opening.line, `this step has a ${page.challenge.kind}, but no "### Reveal"`);
    return [page];
  }
  const [late] = named(reveal.fields, ...CHALLENGE_FIELDS);
  if (late) throw new LineError(late.line, `"${late.name}:" belongs above "### Reveal"`);
  if (!page.challenge) throw new LineError(reveal.line, 'a reveal follows a question ("answer:") or a task ("until:")');
  return [page, parsePage({ ...reveal, heading: opening.heading }, step, page.panes)];
}
