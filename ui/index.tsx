// The screen's entry: joins the terminal, Ink and a session, and decides when to draw.
import type { SessionClient } from '../src/session/client.js';
import { DisplayContext, ThemeContext } from './components/rows.js';
import { Screen } from './screen.js';
import { Display } from './terminal/display.js';
import { InkHost } from './terminal/ink-host.js';
import { Terminal } from './terminal/terminal.js';
import { chooseTheme } from './text/theme.js';

/** Runs the debugger's screen until the user quits or the session ends. Either way the terminal is restored first. */
export async function runScreen(client: SessionClient): Promise<void> {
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
    ink.draw(
      <DisplayContext value={display}>
        <ThemeContext value={theme}>{screen.draw(size)}</ThemeContext>
      </DisplayContext>,
      size,
    );
  }

  function redraw(): void {
    pending ??= setImmediate(draw);
  }

  function repaint(): void {
    display.invalidate();
    redraw();
  }

  const terminal = new Terminal({
    // Drawing at once keeps the next key from meeting a pane or a field that is out of date.
    key(key) {
      if (isOver) return;
      screen.onKey(key);
      draw();
    },
    background(shade) {
      theme = chooseTheme(process.env, shade);
      redraw();
    },
    invalidate: repaint,
  });
  const display = new Display((text) => terminal.write(text));
  const screen = new Screen(client, {
    redraw,
    repaint,
    typeIntoField(input) {
      // The field must have drawn one edit before it can take the next.
      if (pending) draw();
      ink.type(input);
      redraw();
    },
    suspend: () => terminal.suspend(),
    quit: () => finish(),
  });

  terminal.open();
  const ink = new InkHost(display, (error) => finish(error));
  const unsubscribe = client.subscribe((event) => {
    if (event.kind === 'views') screen.onViews(event.views);
    else if (event.kind === 'output') screen.dialogue.hear('Output', [event.output]);
    else finish(event.error);
    redraw();
  });
  try {
    draw();
    await finished;
  } finally {
    isOver = true;
    unsubscribe();
    ink.close();
    terminal.close();
  }
}
