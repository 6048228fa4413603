// Keeps commands in order. A command waits for the one before it, but not for ever: `continue` may never end. Once the
// running command has proved long, one that only looks goes ahead beside it, and one that moves takes over from it.
import type { Driver } from './driver.js';

const PATIENCE_MS = 500;
const POLL_MS = 5;

export class Turns {
  /** True while a command is being ended to make way for the next, which makes its last words pointless. */
  takingOver = false;
  private moving?: { since: number; over: Promise<unknown> };
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly driver: Driver) {}

  take<T>(moves: boolean, work: () => T | Promise<T>): Promise<T> {
    // The result is wrapped so that the queue goes on when the work has started, not when it is over.
    const started = this.queue.then(async () => {
      await this.waitForMover(moves);
      return { result: moves ? this.move(work) : (async () => work())() };
    });
    this.queue = started;
    return started.then(({ result }) => result);
  }

  private move<T>(work: () => T | Promise<T>): Promise<T> {
    const result = this.driver.command(async () => work());
    const finish = (): void => {
      this.moving = undefined;
    };
    this.moving = { since: performance.now(), over: result.then(finish, finish) };
    return result;
  }

  private async waitForMover(moves: boolean): Promise<void> {
    while (this.moving) {
      const { since, over } = this.moving;
      const long = performance.now() - since > PATIENCE_MS || this.driver.state === 'waiting';
      if (long && moves) {
        this.takingOver = true;
        this.driver.interrupt();
        await over;
        this.takingOver = false;
      } else if (long && this.driver.state !== 'searching') {
        return;
      } else {
        await Promise.race([over, new Promise((resolve) => setTimeout(resolve, POLL_MS))]);
      }
    }
  }
}
