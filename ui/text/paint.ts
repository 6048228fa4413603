// Turns a styled line into the characters that a terminal is sent.
import { type Line, textWidth } from './line.js';
import { type Band, sgrParameters, type Theme } from './theme.js';

/** Each ASCII character, and the symbols that it stands in for. One cell replaces one cell, so nothing shifts. */
const STAND_INS: Record<string, string> = {
  '-': '─–—−',
  '=': '━═▄▅',
  '|': '│┃║▏▎▍',
  '+': '╭╮╯┌┐┘├┤┬┴┼┏┓┛┣┠┡┢▸',
  '`': '╰└┗',
  '>': '▶▷→›»≥',
  '<': '◀◁←‹«≤',
  '^': '▲↑',
  v: '▼▾↓✓',
  '#': '█▉▊▋▌▆▇■',
  '*': '●◆•',
  o: '○◇',
  '.': '·░┄',
  _: '▁▂▃',
  '~': '…≈',
  x: '×✗',
  "'": '‘’',
  '"': '“”',
};

const ASCII = new Map(
  Object.entries(STAND_INS).flatMap(([plain, symbols]) => [...symbols].map((symbol) => [symbol, plain])),
);

function toAscii(text: string): string {
  // A multiplication is the one place where the dot must not become a full stop.
  return text
    .replace(/(?<=\d)·(?=\d)/g, '*')
    .replace(/[^ -~]/gu, (symbol) => ASCII.get(symbol) ?? '?'.repeat(textWidth(symbol)));
}

export function paint(spans: Line, theme: Theme, band?: Band): string {
  let result = '';
  let active = '';
  for (const { text, style } of spans) {
    if (text === '') continue;
    const wanted = sgrParameters(theme.palette, style, band);
    if (wanted !== active) result += wanted ? `\x1b[0;${wanted}m` : '\x1b[0m';
    active = wanted;
    result += theme.ascii ? toAscii(text) : text;
  }
  return active ? `${result}\x1b[0m` : result;
}
