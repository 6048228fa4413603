// Joins the terminal, Ink and the stack of open screens. Keys go to the screen on top, which is drawn after each.
import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { isTooSmall, TooSmall } from './components/too-small.js';
import { InkRoot } from './painter/ink-root.js';
import type { Screen, ScreenHost } from './screen.js';
import type { Key } from './terminal/keyboard.js';
import { Terminal } from './terminal/terminal.js';
import { chooseTheme, ThemeContext } from './text/theme.js';

/** Shows the screens that `begin` opens until the user quits or one fails. Either way the terminal is restored first. */
export async function runScreenStack(begin: (host: ScreenHost) => void): Promise<void> {
  const screens: Screen[] = [];
  const closing: (void | Promise<void>)[] = [];
  let theme = chooseTheme(process.env);
  let pending: NodeJS.Immediate | undefined;
  let isOver = false;
  let finish: (error?: unknown) => void;
  const finished = new Promise<void>((resolve, reject) => {
    finish = (error) => {
      isOver = true;
      if (error) reject(error);
      else resolve();
    };
  });

  function draw(): void {
    clearImmediate(pending);
    pending = undefined;
    if (isOver) return;
    const { size } = terminal;
    const tree = isTooSmall(size) ? <TooSmall {...size} /> : screens.at(-1)?.draw(size);
    ink.render(<ThemeContext value={theme}>{tree}</ThemeContext>);
  }

  function redraw(): void {
    pending ??= setImmediate(draw);
  }

  function repaint(): void {
    ink.painter.invalidate();
    redraw();
  }

  function onKey(key: Key): void {
    if (isOver) return;
    // While the window is too small, q must quit even if the hidden screen has a text field open.
    if (!isTooSmall(terminal.size)) screens.at(-1)?.onKey(key);
    else if (key.name === 'q' || key.name === 'ctrl+c') finish();
    draw();
  }

  let keyQueue = Promise.resolve();
  const terminal = new Terminal({
    // One key for each turn of the event loop, so that React finishes its updates between the keys of a burst.
    key(key) {
      keyQueue = keyQueue.then(() => yieldToEventLoop(onKey(key))).catch(finish);
    },
    background(shade) {
      theme = chooseTheme(process.env, shade);
      redraw();
    },
    invalidate: repaint,
  });
  const host: ScreenHost = {
    redraw,
    repaint,
    typeIntoField(text) {
      // The field must be mounted, with its latest value, before it can take the text.
      if (pending) draw();
      ink.stdin.push(text);
    },
    open(screen) {
      screens.push(screen);
      redraw();
    },
    back() {
      closing.push(screens.pop()?.close?.());
      if (screens.length === 0) finish();
      screens.at(-1)?.resume?.();
      redraw();
    },
    toggleMouse: () => terminal.toggleMouse(),
    suspend: () => terminal.suspend(),
    quit: (error) => finish(error),
  };

  terminal.open();
  const ink = new InkRoot(terminal, (error) => finish(error));
  try {
    begin(host);
    draw();
    await finished;
  } finally {
    isOver = true;
    ink.unmount();
    terminal.close();
    await Promise.all(closing);
    for (const screen of screens.reverse()) await screen.close?.();
  }
}
