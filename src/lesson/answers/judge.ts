// Judges what a learner typed against what the machine did.
import { BLOCK_SIZE } from '../../../mkfs/format/block.js';
import { printable } from '../../support/printable.js';
import { alternatives, grouped } from '../../support/text.js';
import type { Feedback } from '../view-types.js';
import { evaluateArithmetic } from './arithmetic.js';
import { bareWord, wordMeant } from './words.js';

export type LessonValue = number | string;

export interface AnswerKey {
  right: LessonValue;
  /** The right answer as the lesson writes it. */
  written: string;
  choices: string[];
  wrong: { line: number; value: LessonValue; explanation: string }[];
}

const TRY_AGAIN = 'That is not what the machine does. Try again.';
/** Among smaller numbers, a miss by one is just another guess. */
const SMALLEST_OFF_BY_ONE = 16;

/** Letter case, spacing, quotes and a closing full stop make no difference. */
function tidy(typed: string): string {
  return typed
    .replace(/[⁰¹²³⁴-⁹]+/g, '^$&')
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/^[ `"'“‘]+|[ `"'”’.!?]+$/g, '');
}

const note = (text: string): Feedback => ({ tone: 'note', text });

/** A reply to the mistakes that any question about a number invites. */
function commonMistake(given: number, right: number): string | undefined {
  if (right !== 0 && given === right * BLOCK_SIZE) return 'That would be right in bytes. How many blocks is it?';
  if (right !== 0 && given * BLOCK_SIZE === right) return 'That would be right in blocks. How many bytes is it?';
  const isOffByOne = right >= SMALLEST_OFF_BY_ONE && Math.abs(given - right) === 1;
  return isOffByOne ? 'That is off by one. Check where the counting starts, and where it ends.' : undefined;
}

function verdict(key: AnswerKey, isGiven: (value: LessonValue) => boolean, otherwise: string): Feedback {
  if (isGiven(key.right)) return { tone: 'right', text: `Right: ${key.written}.` };
  return { tone: 'wrong', text: key.wrong.find(({ value }) => isGiven(value))?.explanation ?? otherwise };
}

function judgeNumber(key: AnswerKey, right: number, text: string): Feedback {
  const given = evaluateArithmetic(text);
  const isForeseen = key.wrong.some(({ value }) => value === given);
  // An answer that is asked for in hex may come without its 0x.
  if (!isForeseen && key.written === `0x${text}`) return verdict(key, (value) => value === right, TRY_AGAIN);
  if (given === undefined) return note('Answer with one whole number, such as 100 or 0x64, or a sum such as 4*25.');
  if (!Number.isInteger(given) && Number(text) === given) return note('Answer with a whole number.');
  if (!Number.isInteger(given)) return note(`That is ${Number(given.toFixed(3))}. Answer with a whole number.`);
  const worked = /[\d)] ?[-+*×/^%<>]/.test(text) ? `That makes ${grouped(given)}. ` : '';
  return verdict(key, (value) => value === given, worked + (commonMistake(given, right) ?? TRY_AGAIN));
}

function judgeWord(key: AnswerKey, text: string): Feedback {
  const { right, choices, wrong } = key;
  const wordOf = (value: LessonValue): string => bareWord(tidy(String(value)));
  const hasChoices = choices.length > 0;
  const words = (hasChoices ? choices : [right, ...wrong.map(({ value }) => value)]).map(wordOf);
  const given = wordMeant(text, words, hasChoices);
  if (given === undefined && hasChoices) return note(`Answer with ${printable(alternatives(choices))}.`);
  return verdict(key, (value) => wordOf(value) === given, TRY_AGAIN);
}

export function judge(key: AnswerKey, typed: string): Feedback {
  const text = tidy(typed);
  if (text === '') return note('Type an answer first. A guess will do.');
  return typeof key.right === 'number' ? judgeNumber(key, key.right, text) : judgeWord(key, text);
}
