// The one list of debugger commands, behind the keys, the prompt, help, completion and docs/commands.md.
// It is data alone, so that the screen can load it without loading the machine.

export const COMMAND_GROUPS = [
  'Running',
  'Going backwards',
  'Stopping',
  'Looking',
  'The file system',
  'Other',
] as const;

export interface CommandSpec {
  name: string;
  /** Short forms that win although they are ambiguous, and other spellings. Any unambiguous prefix works as well. */
  aliases?: readonly string[];
  /** What may follow the name. */
  usage?: string;
  summary: string;
  details?: string;
  examples?: readonly string[];
  group: (typeof COMMAND_GROUPS)[number];
  /** What completes its argument. */
  completes?: 'location' | 'expression' | 'command' | readonly string[];
  /** It moves the machine in time, so it cannot start while another such command runs. */
  moves?: true;
}

/** A key that stands for a command line. */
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
  { key: 'u', line: 'up', hint: 'caller' },
  { key: 'd', line: 'down', hint: 'callee' },
  { key: 'm', line: 'toggle bmap', hint: 'bmap' },
  { key: 'r', line: 'toggle bread', hint: 'bread' },
  { key: 'a', line: 'toggle balloc', hint: 'balloc' },
];

export const COMMANDS: readonly CommandSpec[] = [
  {
    name: 'continue',
    aliases: ['c'],
    summary: 'Run until something stops the machine.',
    group: 'Running',
    moves: true,
  },
];
