// Gives meaning to the fields of one step, and makes its one or two pages.
import { allowedCommand } from './commands.js';
import { type Field, oneOf, parseFile, single } from './fields.js';
import type { Action, Command, Page, PaneName, Point, Question, Task, Template } from './lesson.js';
import { Mistake, onLine, PANE_NAMES } from './lesson.js';
import { parseInsert, parseTemplate } from './template.js';

/** What stands under one heading. */
export interface Section {
  line: number;
  heading: string;
  fields: Field[];
  text: Template[];
}

const QUESTION_FIELDS = ['answer', 'choices', 'wrong'];
const TASK_FIELDS = ['until', 'solution'];
const CHALLENGE_FIELDS = [...QUESTION_FIELDS, ...TASK_FIELDS, 'hint'];
const FIELDS = ['panes', 'point', 'run', 'show', 'let', 'check', 'iappend', ...CHALLENGE_FIELDS];

function named(fields: Field[], ...names: string[]): Field[] {
  return fields.filter(({ name }) => names.includes(name));
}

function listOf({ value }: Field): string[] {
  return value.split(',').map((word) => word.trim());
}

function parseCommand({ line, value }: Field): Command {
  onLine(line, () => allowedCommand(value));
  return { line, command: parseTemplate(line, value) };
}

function parseAction(field: Field): Action[] {
  const { line, name: kind, value } = field;
  if (kind === 'run' || kind === 'show') return [{ kind, ...parseCommand(field) }];
  if (kind === 'check') return [{ kind, line, expression: value }];
  if (kind === 'iappend') return [value === 'next' ? { kind: 'iappend next', line } : { kind, ...parseFile(field) }];
  if (kind !== 'let') return [];
  const [, name, expression] = /^\$([a-z_]\w*)\s*=(?!=)\s*(.+)$/is.exec(value) ?? [];
  if (name === undefined) throw new Mistake(line, 'expected a name and its value, as in "let: $root = ip->addrs[0]"');
  return [{ kind, line, name, expression }];
}

function parsePanes(field: Field): PaneName[] {
  if (field.value.toLowerCase() === 'none') return [];
  const panes = listOf(field).map((word) => oneOf(field.line, 'pane', word, PANE_NAMES));
  const places = panes.map((pane) => pane.replace('mkfs-', ''));
  const twice = places.find((place, index) => places.indexOf(place) !== index);
  if (twice) throw new Mistake(field.line, `the ${twice} pane can be shown only once`);
  return panes;
}

function parsePoint({ line, value }: Field, panes: PaneName[]): Point {
  const [, word, expression] = /^(\S+)\s+(.+)$/s.exec(value) ?? [];
  if (word === undefined) throw new Mistake(line, 'expected a pane and what to point at, as in point: registers "eax"');
  const pane = oneOf(line, 'pane', word, PANE_NAMES);
  if (!panes.slice(0, 2).includes(pane)) {
    throw new Mistake(line, `"${pane}" is not one of the first two "panes:", so a small screen would not show it`);
  }
  return { line, pane, expression };
}

function parseWrong({ line, value }: Field): Question['wrong'][number] {
  const [, expression, explanation] = /^(.+?)=>(.+)$/s.exec(value) ?? [];
  if (expression === undefined) {
    throw new Mistake(line, 'expected an answer and what to say to it, as in "wrong: 127 => Count from 0."');
  }
  return { line, expression: expression.trim(), explanation: parseTemplate(line, explanation.trim()) };
}

function parseChallenge(fields: Field[]): Question | Task | undefined {
  const hints = named(fields, 'hint').map(({ line, value }) => parseTemplate(line, value));
  const [answer, choices, until] = ['answer', 'choices', 'until'].map((name) => single(fields, name));
  if (answer && until)
    throw new Mistake(until.line, 'a step has a question ("answer:") or a task ("until:"), not both');
  const [stray] = named(fields, ...(answer ? TASK_FIELDS : until ? QUESTION_FIELDS : CHALLENGE_FIELDS));
  if (stray) {
    const needed =
      stray.name === 'solution' ? '"until:"' : stray.name === 'hint' ? '"answer:" or "until:"' : '"answer:"';
    throw new Mistake(stray.line, `"${stray.name}:" needs ${needed} in its step`);
  }
  if (answer) {
    const wrong = named(fields, 'wrong').map(parseWrong);
    const right = parseInsert(answer.line, answer.value);
    return { kind: 'question', answer: right, choices: choices ? listOf(choices) : [], wrong, hints };
  }
  if (!until) return undefined;
  const solution = named(fields, 'solution').map(parseCommand);
  if (solution.length === 0) throw new Mistake(until.line, 'a task needs a "solution:", for those who skip it');
  return { kind: 'task', line: until.line, until: until.value, solution, hints };
}

function parsePage({ line, heading, fields, text }: Section, step: number, panesBefore: PaneName[]): Page {
  for (const field of fields) oneOf(field.line, 'field of a step', field.name, FIELDS);
  if (text.length === 0) throw new Mistake(line, 'there is no text under this heading');
  const ownPanes = single(fields, 'panes');
  const panes = ownPanes ? parsePanes(ownPanes) : panesBefore;
  const points = named(fields, 'point').map((field) => parsePoint(field, panes));
  return { line, step, heading, actions: fields.flatMap(parseAction), panes, points, text };
}

/** `before` is the page that the step follows, whose panes stay unless it names others. */
export function parseStep(opening: Section, reveal: Section | undefined, before: Page | undefined): Page[] {
  const step = (before?.step ?? 0) + 1;
  const page = parsePage(opening, step, before?.panes ?? []);
  page.challenge = parseChallenge(opening.fields);
  if (!reveal) {
    if (page.challenge) throw new Mistake(opening.line, `this step has a ${page.challenge.kind}, but no "### Reveal"`);
    return [page];
  }
  const [late] = named(reveal.fields, ...CHALLENGE_FIELDS);
  if (late) throw new Mistake(late.line, `"${late.name}:" belongs above "### Reveal"`);
  if (!page.challenge) throw new Mistake(reveal.line, 'a reveal follows a question ("answer:") or a task ("until:")');
  return [page, parsePage({ ...reveal, heading: opening.heading }, step, page.panes)];
}
