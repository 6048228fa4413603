// Keeps commands in order. A command waits for the one before it, but not for ever: `continue` may never end. Once the
// running command has proved long, one that only looks goes ahead beside it. One that moves the machine takes over, but
// only from a run that has no goal or from a guest that waits: a slow `next` must not end in some random place.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Driver } from './driver.js';
import type { CommandEntry } from './table/entry.js';

const PATIENCE_MS = 500;
const POLL_MS = 5;

export class Turns {
  /** True while a command is being ended to make way for the next, which makes its last words pointless. */
  takingOver = false;
  private moving?: { since: number; endless: boolean; over: Promise<unknown> };
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly driver: Driver) {}

  take<T>(moves: CommandEntry['moves'], work: () => Promise<T>): Promise<T> {
    // The result is wrapped so that the queue goes on when the work has started, not when it is over.
    const started = this.queue.then(async () => {
      await this.waitForMover(moves !== undefined);
      return { result: moves ? this.move(moves === 'endlessly', work) : work() };
    });
    this.queue = started;
    return started.then(({ result }) => result);
  }

  private move<T>(endless: boolean, work: () => Promise<T>): Promise<T> {
    const result = this.driver.command(work);
    const finish = (): void => {
      this.moving = undefined;
    };
    this.moving = { since: performance.now(), endless, over: result.then(finish, finish) };
    return result;
  }

  private async waitForMover(moves: boolean): Promise<void> {
    while (this.moving) {
      const { since, endless, over } = this.moving;
      const { state } = this.driver;
      const long = performance.now() - since > PATIENCE_MS;
      if (moves && (state === 'waiting' || (long && endless))) {
        this.takingOver = true;
        this.driver.interrupt();
        await over;
        this.takingOver = false;
      } else if (!moves && (state === 'waiting' || (long && state !== 'searching'))) {
        return;
      } else {
        await Promise.race([over, new Promise((resolve) => setTimeout(resolve, POLL_MS))]);
        // The client looks at each stop before the machine moves on, or it could not mark what the next step changes.
        await nextTurn();
      }
    }
  }
}
