// Puts the terminal in raw mode on the alternate screen, and restores it on quit, exception, signal and suspend.
import { constants } from 'node:os';
import { createKeyboard, type KeyboardListener } from './keyboard.js';

// The alternate screen, no cursor, no wrapping at the right edge, and pasted text marked as pasted.
const ENTER = '\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?2004h';
const LEAVE = '\x1b[0m\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l';
// Buttons and the wheel are reported, but no movement. Terminals keep a drag with Shift for selecting text.
const MOUSE_ON = '\x1b[?1000h\x1b[?1006h';
const MOUSE_OFF = '\x1b[?1006l\x1b[?1000l';
const ASK_BACKGROUND = '\x1b]11;?\x1b\\';

const FATAL_SIGNALS = ['SIGHUP', 'SIGINT', 'SIGTERM', 'SIGQUIT'] as const;
const HAS_JOB_CONTROL = process.platform !== 'win32';

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface TerminalListener extends KeyboardListener {
  /** What was on the screen is gone, or has a new size. */
  invalidate(): void;
}

export class Terminal {
  private isActive = false;
  private hasMouse = process.env.INODESCOPE_MOUSE !== '0';
  private readonly removers: (() => void)[] = [];

  constructor(private readonly listener: TerminalListener) {}

  get size(): Size {
    return { width: process.stdout.columns || 80, height: process.stdout.rows || 24 };
  }

  open(): void {
    const { stdin, stdout, env } = process;
    const hangUp = (): never => process.exit(128 + constants.signals.SIGHUP);
    this.listen(process, 'exit', () => this.leave());
    for (const signal of FATAL_SIGNALS) {
      this.listen(process, signal, () => process.exit(128 + (constants.signals[signal] ?? 0)));
    }
    if (HAS_JOB_CONTROL) {
      this.listen(process, 'SIGTSTP', this.stopSelf);
      this.listen(process, 'SIGCONT', () => this.resume());
    }
    this.listen(stdout, 'resize', () => this.listener.invalidate());
    this.listen(stdout, 'error', hangUp);
    this.listen(stdin, 'error', hangUp);
    this.listen(stdin, 'end', hangUp);
    this.enter();
    this.listen(stdin.setEncoding('utf8'), 'data', createKeyboard(this.listener));
    stdin.resume();
    // The Linux console would print this query instead of answering it.
    if (env.TERM !== 'linux' && !env.NO_COLOR) this.write(ASK_BACKGROUND);
  }

  close(): void {
    this.leave();
    for (const remove of this.removers.splice(0)) remove();
    process.stdin.pause();
  }

  write(text: string): void {
    if (this.isActive) process.stdout.write(text);
  }

  /** Gives the mouse back to the terminal, or takes it again. Returns whether we have it now. */
  toggleMouse(): boolean {
    this.hasMouse = !this.hasMouse;
    this.write(this.hasMouse ? MOUSE_ON : MOUSE_OFF);
    return this.hasMouse;
  }

  /** Ctrl+Z. Raw mode turns it into a key, so we do what the terminal would: stop the whole job, `npm start` too. */
  suspend(): void {
    if (HAS_JOB_CONTROL) this.stop(0);
  }

  private readonly stopSelf = (): void => this.stop(process.pid);

  private stop(pid: number): void {
    this.leave();
    process.off('SIGTSTP', this.stopSelf);
    process.kill(pid, 'SIGTSTP');
    process.on('SIGTSTP', this.stopSelf);
    this.resume();
  }

  private resume(): void {
    // The shell has changed the terminal's mode meanwhile, but Node skips `setRawMode(true)` if it last set that.
    process.stdin.setRawMode(false);
    this.enter();
    this.listener.invalidate();
  }

  private enter(): void {
    process.stdin.setRawMode(true);
    if (!this.isActive) process.stdout.write(ENTER + (this.hasMouse ? MOUSE_ON : ''));
    this.isActive = true;
  }

  private leave(): void {
    this.write((this.hasMouse ? MOUSE_OFF : '') + LEAVE);
    if (this.isActive) process.stdin.setRawMode(false);
    this.isActive = false;
  }

  private listen(source: NodeJS.EventEmitter, event: string, handler: (text: string) => void): void {
    source.on(event, handler);
    this.removers.push(() => source.off(event, handler));
  }
}
