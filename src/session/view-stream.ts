// Decides when a screen gets new views: at once after anything the user did, and steadily while the guest runs.
import { isDeepStrictEqual } from 'node:util';
import type { Session } from './session.js';
import type { ViewRequest, Views } from './view-types.js';

const FRAME_MS = 60;
/** Building views may take one part in this many of the guest's time. */
const COST_SHARE = 25;
/** A command that is over sooner shows its stop, without a flash of "running" before it. */
const GRACE_MS = 80;
const SPEED_WINDOW_MS = 400;

export class ViewStream {
  request: ViewRequest = {};
  starting = true;
  private sent: Partial<Views> = {};
  private nextFrameAt = performance.now() + 1000;
  private moving = false;
  /** The console's length when a key was typed whose echo has not been shown. */
  private awaitedEcho?: number;
  private speed: { since: number; instructions: number; mips?: number } = { since: 0, instructions: 0 };

  constructor(
    private readonly session: Session,
    private readonly send: (changed: Partial<Views>) => void,
  ) {}

  keyTyped(): void {
    this.awaitedEcho = this.session.bench.machine.console.length;
  }

  /** To be called between the slices of a run. */
  tick(): void {
    const { driver, machine } = this.session.bench;
    const now = performance.now();
    if (!this.moving) {
      this.moving = true;
      this.speed = { since: now, instructions: machine.instructions };
      this.nextFrameAt = Math.max(this.nextFrameAt, now + GRACE_MS);
    }
    const echoed = this.awaitedEcho !== undefined && this.awaitedEcho !== machine.console.length;
    if (echoed) this.awaitedEcho = undefined;
    // A waiting guest is about to sleep for long, and a playing one to show a step.
    if (echoed || now >= this.nextFrameAt || driver.state === 'waiting' || driver.state === 'playing') this.publish();
  }

  publish(): void {
    const start = performance.now();
    const views = this.session.views(this.request);
    const { state } = views.status;
    this.moving = state === 'running' || state === 'waiting' || state === 'searching';
    if (state === 'running') views.status.mips = this.measureSpeed(start);
    if (this.starting) views.status.state = 'starting';

    const changed = Object.entries(views).filter(
      ([name, view]) => !isDeepStrictEqual(view, this.sent[name as keyof Views]),
    );
    Object.assign(this.sent, views);
    if (changed.length > 0) this.send(Object.fromEntries(changed));
    const end = performance.now();
    this.nextFrameAt = end + (this.moving ? Math.min(250, Math.max(FRAME_MS, (end - start) * COST_SHARE)) : 0);
  }

  private measureSpeed(now: number): number | undefined {
    const { instructions } = this.session.bench.machine;
    const elapsed = now - this.speed.since;
    const mips = Math.max(0, Math.round((instructions - this.speed.instructions) / elapsed / 1000));
    if (elapsed >= SPEED_WINDOW_MS) this.speed = { since: now, instructions, mips };
    return this.speed.mips ?? (elapsed >= FRAME_MS ? mips : undefined);
  }
}
