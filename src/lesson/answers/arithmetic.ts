// The value of an answer such as "128*128", "(12 + 128) blocks × 512 bytes", "2^14", "8 MB" or "just one".
import { parseNumber } from '../numbers.js';

const COUNTING =
  'zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen';
const NUMBER_WORDS = new Map([
  ...COUNTING.split(' ').map((word, number) => [word, number] as const),
  ...['none', 'nothing', 'never', 'no'].map((word) => [word, 0] as const),
  ['once', 1],
  ['twice', 2],
]);
/** Sizes in this subject are powers of two, whichever way the unit is spelled. */
const UNITS: [RegExp, number][] = [
  [/^(k|ki?b|(kilo|kibi)bytes?)$/, 2 ** 10],
  [/^(m|mi?b|(mega|mebi)bytes?)$/, 2 ** 20],
  [/^(g|gi?b|(giga|gibi)bytes?)$/, 2 ** 30],
];
/** Words that stand around a number without changing it, as in "block 12", "3 tables" and "it is still 1". */
const FILLER = new RegExp(
  '^((block|byte|bit|slot|table|layer|level|time|call|read|write|buffer|request|number|pointer|depth|pid|vector|port)s?' +
    '|b|bn|irq|process|entry|entries|disk|logical|data|new|more|total|inode|root|cached|logged' +
    "|at|in|of|for|them|the|it|it's|is|will|be|i|think|still|just|only|about|exactly|#|~)$",
);
/** The panes write a process as "wc (6)". */
const NAME_BEFORE_NUMBER = /^(?:for )?(?!not )[a-z_]\w* (?=\((?:pid )?\d+\)$)/;
/** 16.384 is a whole number in half of the world, and a fraction in the other half. */
const AMBIGUOUS = /^[1-9]\d{0,2}\.\d{3}$/;
const TOKEN =
  /0 ?x ?[\da-f]+(?:[_ ][\da-f]{2,}\b)*|0b[01]+|\d{1,3}(?:(?:, ?|[_'’ ])\d{3})+(?!\d)|\d+(?:\.\d+)*|[a-z']+|\*\*|<<|>>|\S/g;

interface Operator {
  spellings: string[];
  precedence: number;
  apply(left: number, right: number): number;
}

const POWER = 4;
const OPERATORS: Operator[] = [
  { spellings: ['<<'], precedence: 1, apply: (left, right) => left * 2 ** right },
  { spellings: ['>>'], precedence: 1, apply: (left, right) => Math.floor(left / 2 ** right) },
  { spellings: ['+', 'plus'], precedence: 2, apply: (left, right) => left + right },
  { spellings: ['-', '−', '–', 'minus'], precedence: 2, apply: (left, right) => left - right },
  { spellings: ['*', 'x', '×', '·', 'times'], precedence: 3, apply: (left, right) => left * right },
  { spellings: ['/', '÷'], precedence: 3, apply: (left, right) => left / right },
  { spellings: ['%', 'mod'], precedence: 3, apply: (left, right) => left % right },
  { spellings: ['^', '**'], precedence: POWER, apply: (left, right) => left ** right },
];

function literal(token: string): number {
  if (AMBIGUOUS.test(token)) return Number.NaN;
  if (/^\d+\.\d+$/.test(token)) return Number(token);
  return NUMBER_WORDS.get(token) ?? parseNumber(token.replaceAll('.', ',')) ?? Number.NaN;
}

// The two functions below take what they read from the front of `tokens`. What they cannot read has the value NaN.

function operand(tokens: string[]): number {
  const token = tokens.shift() ?? '';
  if (token === '+') return expression(tokens, POWER);
  if (token === '-' || token === '−') return -expression(tokens, POWER);
  const value = token === '(' ? expression(tokens) : literal(token);
  if (token === '(' && tokens.shift() !== ')') return Number.NaN;
  const unit = UNITS.find(([spelling]) => spelling.test(tokens[0] ?? ''));
  if (unit) tokens.shift();
  return value * (unit?.[1] ?? 1);
}

function expression(tokens: string[], lowest = 1): number {
  let value = operand(tokens);
  for (;;) {
    const operator = OPERATORS.find(({ spellings }) => spellings.includes(tokens[0]));
    if (!operator || operator.precedence < lowest) return value;
    tokens.shift();
    const right = expression(tokens, Math.min(POWER, operator.precedence + 1));
    value = Number.isNaN(value + right) ? Number.NaN : operator.apply(value, right);
  }
}

/** `text` is in lower case. Of "128*128 = 16384" the last side counts. The value may be a fraction. */
export function evaluateArithmetic(text: string): number | undefined {
  const side = text.slice(text.lastIndexOf('=') + 1);
  const all = side.replace(NAME_BEFORE_NUMBER, '').match(TOKEN) ?? [];
  const multiplies = (index: number): boolean => all[index] === 'times' && /^[\d(]/.test(all[index + 1] ?? '');
  const tokens = all.filter((token, index) => multiplies(index) || !FILLER.test(token));
  const value = expression(tokens);
  return tokens.length === 0 && Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : undefined;
}
