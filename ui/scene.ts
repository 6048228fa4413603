// A scene fills the terminal: the debugger, the course's menu, a lesson. One may open another on top of itself.
import type { ReactNode } from 'react';
import type { Key } from './terminal/keyboard.js';
import type { Size } from './terminal/terminal.js';

export interface Scene {
  onKey(key: Key): void;
  draw(size: Size): ReactNode;
  /** The scene on top of this one has closed. */
  resume?(): void;
  close?(): void | Promise<void>;
}

/** What a scene needs from the terminal that it runs in. */
export interface Host {
  /** Draws soon. */
  redraw(): void;
  /** Draws every cell anew. */
  repaint(): void;
  typeIntoField(input: string): void;
  open(scene: Scene): void;
  /** Closes the scene on top. Without one under it, that is to quit. */
  back(): void;
  suspend(): void;
  quit(error?: unknown): void;
}
