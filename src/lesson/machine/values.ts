// A lesson's expressions are the debugger's C, with three additions: $names, calls of facts, and strings that compare
// by their text. Each of the three is replaced by a number, and the debugger works out what is left.
import { didYouMean, toNumber } from '../../debuginfo/index.js';
import { InputError } from '../../support/errors.js';
import { printable } from '../../support/printable.js';
import { grouped, shortHex } from '../../support/text.js';
import type { LessonValue } from '../answers/judge.js';
import { onLine, type Placeholder, type Template } from '../format/lesson.js';
import { type FactContext, readFact } from './facts.js';

const TOKEN = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\$\w+|\b(?!sizeof\b)[A-Za-z_]\w*\(|\w+|./gs;
const REGISTER = /^\$(e?([abcd]x|[sd]i|[sb]p)|[abcd][lh]|eip|pc|eflags|[cdefgs]s|cr\d|\d+)$/;
/** The nth string stands for this number plus n. No count or address on the machine comes near it. */
const FIRST_STRING = 2 ** 52;
const DEEPEST_CALL = 20;

export function formatPlaceholder(value: LessonValue, format?: Placeholder['format']): string {
  if (typeof value === 'string') return value;
  if (format === 'x') return shortHex(value < 0 ? value >>> 0 : value);
  return format === ',' ? grouped(value) : String(value);
}

export class Values {
  private readonly named = new Map<string, LessonValue>();
  private readonly strings: string[] = [];

  constructor(private readonly context: FactContext) {}

  remember(name: string, value: LessonValue): void {
    this.named.set(`$${name}`, value);
  }

  of(line: number, expression: string): LessonValue {
    return onLine(line, () => this.evaluate(expression.match(TOKEN) ?? [], 0));
  }

  /** Fills in the placeholders, and makes the text safe to print. */
  text(template: Template): string {
    const parts = template.map((part) =>
      typeof part === 'string' ? part : formatPlaceholder(this.of(part.line, part.expression), part.format),
    );
    return printable(parts.join('').replaceAll('\t', ' '));
  }

  private evaluate(tokens: string[], depth: number): LessonValue {
    if (depth > DEEPEST_CALL) throw new InputError('the calls are nested too deeply');
    let plain = '';
    for (let token = tokens.shift(); token !== undefined; token = tokens.shift()) {
      if (/^\w+\($/.test(token)) {
        const values = takeArguments(token, tokens).map((argument) => this.evaluate(argument, depth + 1));
        plain += this.literal(readFact(this.context, token.slice(0, -1), values));
      } else if (/^".*"$/s.test(token)) {
        plain += this.literal(token.slice(1, -1).replace(/\\(.)/g, '$1'));
      } else {
        plain += /^\$\w/.test(token) ? this.variable(token) : token;
      }
    }
    const { inspector } = this.context;
    const number = toNumber(inspector.peek(plain), inspector.debugger.guest);
    return this.strings[number - FIRST_STRING] ?? number;
  }

  private variable(name: string): string {
    const value = this.named.get(name);
    if (value !== undefined) return this.literal(value);
    if (REGISTER.test(name)) return name;
    throw new InputError(`no "let:" has set ${name} yet.${didYouMean(name, this.named.keys())}`);
  }

  private literal(value: LessonValue): string {
    if (typeof value === 'number') return Number.isInteger(value) ? `(${value}LL)` : `(${value})`;
    if (!this.strings.includes(value)) this.strings.push(value);
    return `(${FIRST_STRING + this.strings.indexOf(value)}LL)`;
  }
}

/** Removes the tokens up to the call's closing bracket, and returns those of each argument. */
function takeArguments(call: string, tokens: string[]): string[][] {
  const all: string[][] = [[]];
  for (let open = 0, token = tokens.shift(); token !== undefined; token = tokens.shift()) {
    if (token === ')' && open === 0) return all.length === 1 && all[0].join('').trim() === '' ? [] : all;
    if (token === ',' && open === 0) all.push([]);
    else all[all.length - 1].push(token);
    if (/^\w*\($/.test(token)) open++;
    if (token === ')') open--;
  }
  throw new InputError(`"${call}" is never closed`);
}
