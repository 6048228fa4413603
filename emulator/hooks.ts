// Callbacks for the debugger. They run between ticks and may stop the machine, but the guest cannot tell.
import type { Clock } from './clock.js';

/** Returns true to stop the machine. */
// biome-ignore lint/suspicious/noConfusingVoidType: a hook that never stops need not return anything
export type Hook = () => boolean | void;

/** A list that may be changed by one of its own members while it is being called. */
export class ListenerList<Event> {
  private listeners: readonly { call(event: Event): void }[] = [];

  get isEmpty(): boolean {
    return this.listeners.length === 0;
  }

  add(call: (event: Event) => void): () => void {
    const listener = { call };
    this.listeners = [...this.listeners, listener];
    return () => {
      this.listeners = this.listeners.filter((other) => other !== listener);
    };
  }

  call(event: Event): void {
    for (const listener of this.listeners) listener.call(event);
  }
}

const FILTER_MASK = 0xffff;

/** Each hook is wrapped, since one function may be added twice and removed once. */
type HookList = readonly { readonly hook: Hook }[];

export class HookTable {
  /** A list is replaced when it changes, since one of its own hooks may change it. */
  private readonly byAddress = new Map<number, HookList>();
  /** How many hooked addresses end in these low bits: a quick "no" for nearly every instruction. */
  private readonly filter = new Uint16Array(FILTER_MASK + 1);
  private readonly afterTick: (() => void)[] = [];
  /** When and where the hooks last ran, so that resuming does not run them again. */
  private calledAt = -1;
  private calledFor = 0;
  /** Counts calls of all hooks. */
  calls = 0;
  stop: 'hook' | 'requested' | undefined;
  /** Told when an address gains its first hook or loses its last. */
  onAddressChanged: ((linear: number) => void) | undefined;

  constructor(private readonly clock: Clock) {}

  add(address: number, hook: Hook): () => void {
    const linear = address | 0;
    const entry = { hook };
    const others = (): HookList => this.byAddress.get(linear)?.filter((other) => other !== entry) ?? [];
    this.replace(linear, [...others(), entry]);
    return () => this.replace(linear, others());
  }

  has(linear: number): boolean {
    return this.filter[linear & FILTER_MASK] !== 0 && this.byAddress.has(linear);
  }

  /** Calls the hooks for the instruction that is about to execute, and says whether one of them stops the machine. */
  stopsBefore(linear: number): boolean {
    if (this.filter[linear & FILTER_MASK] === 0) return false;
    const { now } = this.clock;
    if (now === this.calledAt && linear === this.calledFor) return false;
    this.calledAt = now;
    this.calledFor = linear;
    const hooks = this.byAddress.get(linear);
    if (hooks) for (const { hook } of hooks) this.call(hook);
    return this.stop !== undefined;
  }

  /** Runs the action once, when the current tick is over. */
  defer(action: () => void): void {
    if (!this.afterTick.includes(action)) this.afterTick.push(action);
  }

  finishTick(): void {
    while (this.afterTick.length > 0) this.afterTick.shift()?.();
  }

  call(hook: Hook): void {
    this.calls++;
    if (hook() === true) this.requestStop('hook');
  }

  requestStop(reason: 'hook' | 'requested'): void {
    this.stop ??= reason;
    this.clock.endSliceBy(this.clock.now);
  }

  /** After a jump in time, no hook has run yet. */
  rewind(): void {
    this.calledAt = -1;
  }

  private replace(linear: number, hooks: HookList): void {
    const [wasHooked, isHooked] = [this.byAddress.has(linear), hooks.length > 0];
    if (isHooked) this.byAddress.set(linear, hooks);
    else this.byAddress.delete(linear);
    if (isHooked === wasHooked) return;
    this.filter[linear & FILTER_MASK] += isHooked ? 1 : -1;
    this.onAddressChanged?.(linear);
  }
}
