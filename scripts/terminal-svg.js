// Turns what a terminal emulator shows into an SVG picture, or several such screens into an animation. Lines and bars
// are drawn as shapes, because a font's box characters leave gaps between rows.

const CELL = { width: 8, height: 17 };
const MARGIN = 8;
const BACKGROUND = '#1c1c1c';
const FOREGROUND = '#e4e4e4';
const SECONDS_PER_FRAME = 1.4;

/** The arms of each box character: up, right, down and left. They are light, heavy or dotted. */
const ARMS = {
  ...{ '─': ' l l', '│': 'l l ', '┌': ' ll ', '┐': '  ll', '└': 'll  ', '┘': 'l  l', '├': 'lll ', '┬': ' lll' },
  ...{ '╭': ' ll ', '╮': '  ll', '╰': 'll  ', '╯': 'l  l', '┴': 'll l', '┄': ' d d', '┆': 'd d ', '┝': 'lhl ' },
  ...{ '━': ' h h', '┃': 'h h ', '┏': ' hh ', '┓': '  hh', '┗': 'hh  ', '┛': 'h  h', '┠': 'hlh ', '┡': 'hhl ' },
};
const STROKES = { l: '', h: ' stroke-width="2.5" stroke-linecap="square"', d: ' stroke-dasharray="2"' };
const SHADES = { '█': 1, '░': 0.3 };

/** One of xterm's 256 colours. The first 16 are not used by the screen's dark palette. */
function colour(index) {
  const cube = (digit) => (digit % 6 === 0 ? 0 : 55 + 40 * (digit % 6));
  const channels =
    index >= 232
      ? [0, 0, 0].fill(8 + 10 * (index - 232))
      : [36, 6, 1].map((unit) => cube(Math.floor((index - 16) / unit)));
  return `#${channels.map((value) => value.toString(16).padStart(2, '0')).join('')}`;
}

/** A copy of the emulator's cells. */
export function snapshot(emulator) {
  return Array.from({ length: emulator.rows }, (_, y) =>
    Array.from({ length: emulator.cols }, (_, x) => {
      const cell = emulator.buffer.active.getLine(y).getCell(x);
      const ink = cell.isFgPalette() ? colour(cell.getFgColor()) : cell.isDim() ? '#909090' : FOREGROUND;
      const paper = cell.isBgPalette() ? colour(cell.getBgColor()) : BACKGROUND;
      const [fill, background] = cell.isInverse() ? [paper, ink] : [ink, paper];
      return { symbol: cell.getChars() || ' ', fill, background, bold: cell.isBold() !== 0 };
    }),
  );
}

/** The runs of neighbouring cells for which `keyOf` gives the same string. Those for which it gives none are left out. */
function runs(cells, keyOf) {
  const found = [];
  for (const [start, cell] of cells.entries()) {
    const [key, last] = [keyOf(cell), found.at(-1)];
    if (key && last?.key === key && last.start + last.cells.length === start) last.cells.push(cell);
    else if (key) found.push({ key, start, cells: [cell] });
  }
  return found;
}

function rectangles(row, y, keyOf, inset) {
  return runs(row, keyOf).map(({ key, start, cells }) => {
    const size = `width="${cells.length * CELL.width}" height="${CELL.height - 2 * inset}"`;
    return `<rect x="${start * CELL.width}" y="${y * CELL.height + inset}" ${size} ${key}/>`;
  });
}

function texts(row, y) {
  const isText = ({ symbol }) => !(symbol in ARMS || symbol in SHADES || symbol === '▶');
  const style = ({ fill, bold }) => `${fill === FOREGROUND ? '' : ` fill="${fill}"`}${bold ? ' class="b"' : ''} `;
  return runs(row, (cell) => isText(cell) && style(cell)).flatMap(({ key, start, cells }) => {
    const words = cells.map(({ symbol }) => symbol).join('');
    return [...words.matchAll(/\S+( \S+)*/g)].map(({ 0: text, index }) => {
      const place = `x="${(start + index) * CELL.width}" y="${y * CELL.height + 13}"`;
      const length = text.length > 1 ? ` textLength="${text.length * CELL.width}"` : '';
      return `<text ${place}${length}${key.trimEnd()}>${text.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</text>`;
    });
  });
}

/** The straight lines along one row or column, whose cells have their arms `before` and `after` on it. */
function strokes(cells, [before, after], draw) {
  const halves = cells.flatMap(({ symbol, fill }) =>
    [before, after].map((arm) => ({ fill, weight: ARMS[symbol]?.[arm] })),
  );
  const found = runs(halves, ({ fill, weight }) => weight in STROKES && `stroke="${fill}"${STROKES[weight]}`);
  return found.map(({ key, start, cells: { length } }) => `<path d="${draw(start / 2, length / 2)}" ${key}/>`);
}

/** In three layers: backgrounds, lines and text. */
function elements(screen) {
  const { width, height } = CELL;
  const across = screen.flatMap((row, y) =>
    strokes(row, [3, 1], (x, length) => `M${x * width} ${(y + 0.5) * height}h${length * width}`),
  );
  const upright = screen[0].flatMap((_, x) =>
    strokes(
      screen.map((row) => row[x]),
      [0, 2],
      (y, length) => `M${(x + 0.5) * width} ${y * height}v${length * height}`,
    ),
  );
  const heads = screen.flatMap((row, y) =>
    row.flatMap(({ symbol, fill }, x) =>
      symbol === '▶' ? `<path d="M${x * width} ${y * height + 4}l8 4.5-8 4.5" fill="${fill}"/>` : [],
    ),
  );
  const paper = ({ background }) => background !== BACKGROUND && `fill="${background}"`;
  const shade = ({ symbol, fill }) => symbol in SHADES && `fill="${fill}" opacity="${SHADES[symbol]}"`;
  return [
    screen.flatMap((row, y) => rectangles(row, y, paper, 0)),
    [...across, ...upright, ...heads, ...screen.flatMap((row, y) => rectangles(row, y, shade, 2))],
    screen.flatMap(texts),
  ];
}

/** Each element is written once, in a group that is visible in the frames that have it. */
export function toSvg(screens, title) {
  const frames = screens.map(elements);
  const rules = new Map();
  const body = [0, 1, 2].flatMap((layer) => {
    const sets = frames.map((frame) => new Set(frame[layer]));
    const groups = new Map();
    for (const element of new Set(frames.flatMap((frame) => frame[layer]))) {
      const visible = sets.map((set) => Number(set.has(element))).join('');
      groups.set(visible, [...(groups.get(visible) ?? []), element]);
    }
    return [...groups].flatMap(([visible, members]) => {
      if (!visible.includes('0')) return members;
      const steps = [...visible].flatMap((bit, index) =>
        bit === visible[index - 1] ? [] : `${((100 * index) / visible.length).toFixed(1)}%{opacity:${bit}}`,
      );
      const animation = `animation:f${visible} ${(visible.length * SECONDS_PER_FRAME).toFixed(1)}s step-end infinite`;
      rules.set(visible, `.f${visible}{${animation}}@keyframes f${visible}{${steps.join('')}}`);
      // A viewer that does not animate shows the last frame.
      return [`<g class="f${visible}" opacity="${visible.at(-1)}">`, ...members, '</g>'];
    });
  });
  const [width, height] = [
    screens[0][0].length * CELL.width + 2 * MARGIN,
    screens[0].length * CELL.height + 2 * MARGIN,
  ];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">`,
    `<title>${title}</title>`,
    `<style>.b{font-weight:bold}${[...rules.values()].join('\n')}</style>`,
    `<rect width="${width}" height="${height}" rx="6" fill="${BACKGROUND}"/>`,
    `<g transform="translate(${MARGIN} ${MARGIN})" fill="${FOREGROUND}" font-size="13.3" font-family="DejaVu Sans Mono,Menlo,Consolas,monospace">`,
    ...body,
    '</g>\n</svg>\n',
  ].join('\n');
}
