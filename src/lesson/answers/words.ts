// Which of a question's words an answer means: "bal", "It sleeps", "nope" and "the indirect block" each mean one.

const SYNONYMS = [
  ['yes', 'y', 'yeah', 'yep', 'yup', 'sure', 'true', 'correct'],
  ['no', 'n', 'nope', 'nah', 'false', 'never', 'not yet'],
  ['more', 'greater', 'higher', 'larger', 'bigger', 'longer', 'slower'],
  ['fewer', 'less', 'lower', 'smaller', 'shorter', 'faster'],
  ['same', 'equal', 'unchanged', 'identical', 'as many'],
  ['table', 'indirect', 'index'],
  ['log', 'journal'],
  ['sleep', 'asleep'],
  ['spin', 'spinning', 'loop', 'poll', 'busy'],
];
const NEGATION = /\b(not|no|neither|never|cannot)\b|n['’]t\b/;
const ENDINGS = ['', 's', 'es', 'ed', 'ing'];

/** `bmap()` is bmap, and `%eax` is eax. */
export function bareWord(text: string): string {
  return text.replace(/^(the |an? |[%$])| ?\(\)$/g, '');
}

function spellingsOf(word: string): string[] {
  return SYNONYMS.find((group) => group.includes(word)) ?? [word];
}

function mentions(text: string, word: string): boolean {
  const spaced = ` ${text.replace(/[^\p{L}\p{N}_]+/gu, ' ')} `;
  return spellingsOf(word).some((spelling) => ENDINGS.some((ending) => spaced.includes(` ${spelling}${ending} `)));
}

/** Undefined unless exactly one of `words` is meant. All of it is in lower case. */
export function wordMeant(text: string, words: string[], byPrefix: boolean): string | undefined {
  const typed = bareWord(text);
  // "No, it won't" is a no, but "it won't sleep" is no vote for sleep.
  const [opening] = typed.split(/[,.;:!] /);
  const readings: ((word: string) => boolean)[] = [
    (word) => word === typed,
    (word) => byPrefix && word.startsWith(typed),
    (word) => spellingsOf(word).includes(opening),
    (word) => !NEGATION.test(typed) && mentions(typed, word),
  ];
  const meant = readings.map((reading) => [...new Set(words)].filter(reading)).find(({ length }) => length > 0);
  return meant?.length === 1 ? meant[0] : undefined;
}
