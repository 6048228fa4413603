// The keys that stand for command lines. Capitals go backwards.

export interface CommandKey {
  key: string;
  line: string;
  /** A word or two for the footer. */
  hint: string;
}

export const COMMAND_KEYS: readonly CommandKey[] = [
  { key: 's', line: 'step', hint: 'step' },
  { key: 'n', line: 'next', hint: 'next' },
  { key: 'f', line: 'finish', hint: 'finish' },
  { key: 'c', line: 'continue', hint: 'continue' },
  { key: 'e', line: 'expansion', hint: 'next expansion' },
  { key: 'i', line: 'stepi', hint: 'instruction' },
  { key: 'S', line: 'reverse-step', hint: 'step back' },
  { key: 'N', line: 'reverse-next', hint: 'next back' },
  { key: 'F', line: 'reverse-finish', hint: 'back to call' },
  { key: 'C', line: 'reverse-continue', hint: 'continue back' },
  { key: 'E', line: 'reverse-expansion', hint: 'previous expansion' },
  { key: 'I', line: 'reverse-stepi', hint: 'instruction back' },
  { key: 'p', line: 'play', hint: 'play' },
  { key: 'R', line: 'rebuild', hint: 'rebuild' },
  { key: 'u', line: 'up', hint: 'caller' },
  { key: 'd', line: 'down', hint: 'callee' },
  { key: 'm', line: 'toggle bmap', hint: 'bmap' },
  { key: 'r', line: 'toggle bread', hint: 'bread' },
  { key: 'a', line: 'toggle balloc', hint: 'balloc' },
];
