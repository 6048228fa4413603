// What the command table says about a command.

export interface CommandEntry {
  /** One word, or two as in "info registers". Any unambiguous start of each word will do. */
  name: string;
  /** Other spellings, and short forms that win although they are ambiguous. */
  aliases?: readonly string[];
  /** What may follow the name. A command without it takes no argument. */
  usage?: string;
  summary: string;
  details?: string;
  examples?: readonly string[];
  /** What completes its argument. */
  completes?: 'location' | 'expression' | 'command' | 'mark' | readonly string[];
  /** It moves the machine in time: to a goal, or for as long as nothing stops it. */
  moves?: true | 'endlessly';
}
