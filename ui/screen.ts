// A screen fills the terminal: the debugger, the course's menu, a lesson. Open screens form a stack.
import type { ReactNode } from 'react';
import type { Key } from './terminal/keyboard.js';
import type { Size } from './terminal/terminal.js';

export interface Screen {
  onKey(key: Key): void;
  draw(size: Size): ReactNode;
  /** The screen on top of this one has closed. */
  resume?(): void;
  close?(): void | Promise<void>;
}

/** What a screen can ask of the stack that it is on. */
export interface ScreenHost {
  /** Schedules a frame. */
  redraw(): void;
  /** Schedules a frame that rewrites every cell. */
  repaint(): void;
  typeIntoField(input: string): void;
  open(screen: Screen): void;
  /** Closes the screen on top. If it was the last, the program quits. */
  back(): void;
  /** Returns whether the screen has the mouse now, and not the terminal. */
  toggleMouse(): boolean;
  suspend(): void;
  quit(error?: unknown): void;
}
