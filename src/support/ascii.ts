// The ASCII fallback: when it is wanted, and what stands in for each symbol that we draw.

export type Environment = Record<string, string | undefined>;

/** Each ASCII character, and the symbols that it stands in for. One cell replaces one cell, so nothing shifts. */
const STAND_INS: Record<string, string> = {
  '-': '─–—−',
  '=': '━═▄▅',
  '|': '│┃║▏▎▍',
  '+': '╭╮╯┌┐┘├┤┬┴┼┏┓┛┣┠┡┢┝▸',
  '`': '╰└┗',
  '>': '▶▷▾→›»≥',
  '<': '◀◁←‹«≤',
  '^': '▲↑',
  v: '▼↓✓',
  '#': '◆█▉▊▋▌▆▇■',
  '*': '●•',
  o: '○◇',
  '.': '·░┄',
  ':': '⋮┆',
  _: '▁▂▃',
  '~': '…≈',
  x: '×✗',
  "'": '‘’',
  '"': '“”',
};

const ASCII = new Map(
  Object.entries(STAND_INS).flatMap(([plain, symbols]) => [...symbols].map((symbol) => [symbol, plain])),
);

/** A terminal with few symbols and few colours, such as the Linux console. */
export function isPlainTerminal(env: Environment): boolean {
  return /^(linux|vt\d+|ansi)$/.test(env.TERM ?? '');
}

export function wantsAscii(env: Environment): boolean {
  if (env.INODESCOPE_ASCII) return env.INODESCOPE_ASCII !== '0';
  return isPlainTerminal(env) || !/utf-?8/i.test(env.LC_ALL || env.LC_CTYPE || env.LANG || 'UTF-8');
}

/** Replaces our symbols and keeps the width. Other characters, such as the accents in a name, stay. */
export function withAsciiSymbols(text: string): string {
  // First where the usual stand-in would mislead: 1.128, 1~127, depth 1 > 2, Cache.Log.
  return text
    .replace(/(?<=\d)·(?=\d)/g, '*')
    .replace(/(?<=\d)…(?=\d)/g, '-')
    .replace(/(?<=\d) → (\d+)/g, '->$1 ')
    .replace(/(?<=[a-z])·(?=[A-Z])/g, '/')
    .replace(/[^ -~]/gu, (symbol) => ASCII.get(symbol) ?? symbol);
}
