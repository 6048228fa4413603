// Decodes what the terminal sends into named keys. Node's readline does the work: Ink's own decoder cannot tell
// function keys apart, takes Backspace for Delete and throws on Ctrl+F1.
import { emitKeypressEvents, type Interface, type Key as Keypress } from 'node:readline';
import { PassThrough } from 'node:stream';

/** A cell of the screen, counted from 0. */
export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Key {
  /** The character itself (`s`, `S`, `?`), or a name: `space`, `enter`, `up`, `f5`, `ctrl+c`, `shift+tab`, `paste`. */
  readonly name: string;
  /** What the key types, if anything. */
  readonly text?: string;
  /** Set for the mouse's keys: `click`, `wheelup` and `wheeldown`. */
  readonly at?: Point;
}

export interface KeyboardListener {
  key(key: Key): void;
  background(shade: 'dark' | 'light'): void;
}

const ESCAPE = '\x1b';

/** How long a lone Escape waits for the rest of a sequence. */
const ESCAPE_MILLISECONDS = 25;

/** The answer to OSC 11, "what is your background colour?", with the high byte of red, green and blue. */
const BACKGROUND_REPORT = new RegExp(
  `${ESCAPE}\\]11;rgba?:(\\w\\w?)\\w*/(\\w\\w?)\\w*/(\\w\\w?)[\\w/]*(?:\x07|${ESCAPE}\\\\)`,
);

/** The same, cut short by the end of a read. Its letters must not be taken for keys. */
const PARTIAL_REPORT = new RegExp(`${ESCAPE}\\](?:11?(?:;[\\w:/]{0,30}${ESCAPE}?)?)?$`);

/** How a mouse report begins: in the SGR form that we ask for, and in the older one, where three bytes follow. */
const MOUSE_STARTS = [`${ESCAPE}[<`, `${ESCAPE}[M`];
const MOUSE_BUTTONS: Record<number, string> = { 0: 'click', 64: 'wheelup', 65: 'wheeldown' };

/** The keys of a mouse report without its `ESC [`, or undefined if more of it is to come. */
function mouseKeys(report: string): Key[] | undefined {
  const isSgr = report.startsWith('<');
  if (isSgr ? /^<[\d;]*$/.test(report) : report.length < 4) return undefined;
  const [button, x, y] = isSgr
    ? report.slice(1, -1).split(';').map(Number)
    : [1, 2, 3].map((index) => report.charCodeAt(index) - 32);
  // A final `m` is a release.
  const name = isSgr && !report.endsWith('M') ? undefined : MOUSE_BUTTONS[button];
  return name && x > 0 && y > 0 ? [{ name, at: { x: x - 1, y: y - 1 } }] : [];
}

function toKeys({ sequence = '', name, ctrl, meta, shift }: Keypress): Key[] {
  if (/^\P{Cc}+$/u.test(sequence)) return [{ name: sequence === ' ' ? 'space' : sequence, text: sequence }];
  if (name === 'escape') return [...sequence].map(() => ({ name }));
  // Nothing is bound to Alt, so this is Escape followed quickly by another key.
  if (meta && sequence.length === 2) {
    return [{ name: 'escape' }, ...toKeys({ sequence: sequence[1], name, ctrl })];
  }
  if (!name || name === 'undefined') return [];
  const modifiers = `${ctrl ? 'ctrl+' : ''}${meta ? 'alt+' : ''}${shift ? 'shift+' : ''}`;
  return [{ name: modifiers + (name === 'return' ? 'enter' : name) }];
}

/** Returns the function to feed the terminal's input to. */
export function createKeyboard(listener: KeyboardListener): (input: string) => void {
  const stream = new PassThrough();
  let pasted: string | undefined;
  let mouseReport: string | undefined;
  let heldBack = '';
  emitKeypressEvents(stream, { escapeCodeTimeout: ESCAPE_MILLISECONDS } as unknown as Interface);
  stream.on('keypress', (_text: string | undefined, press: Keypress) => {
    if (press.name === 'paste-start') {
      pasted = '';
    } else if (press.name === 'paste-end') {
      listener.key({ name: 'paste', text: (pasted ?? '').replace(/\r\n?/g, '\n') });
      pasted = undefined;
    } else if (pasted !== undefined) {
      pasted += press.sequence;
    } else if (mouseReport !== undefined || MOUSE_STARTS.includes(press.sequence ?? '')) {
      // readline passes a report on character by character.
      mouseReport = mouseReport === undefined ? (press.sequence ?? '').slice(2) : mouseReport + press.sequence;
      const keys = mouseKeys(mouseReport);
      if (keys) mouseReport = undefined;
      for (const key of keys ?? []) listener.key(key);
    } else {
      for (const key of toKeys(press)) listener.key(key);
    }
  });
  return (input) => {
    const keys = (heldBack + input).replace(BACKGROUND_REPORT, (_report, ...channels: string[]) => {
      const [red, green, blue] = channels.slice(0, 3).map((hex) => Number.parseInt(hex.padEnd(2, hex), 16));
      listener.background(0.3 * red + 0.59 * green + 0.11 * blue < 128 ? 'dark' : 'light');
      return '';
    });
    heldBack = PARTIAL_REPORT.exec(keys)?.[0] ?? '';
    stream.write(keys.slice(0, keys.length - heldBack.length));
  };
}
