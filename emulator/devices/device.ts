// What all devices share: their whole state is one plain value, so they can be reset, saved and restored alike.

/** An interrupt request line. The argument is its new level. */
export type IrqLine = (raised: boolean) => void;

export interface Restorable {
  reset(): void;
  save(): unknown;
  restore(saved: unknown): void;
}

/** Several times quicker than `structuredClone`, which matters where a machine is restored thousands of times. */
export function copyOf<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  // The `slice` of a Buffer makes no copy.
  if (value instanceof Uint8Array) return new Uint8Array(value) as T;
  if (Array.isArray(value)) return value.map(copyOf) as T;
  const copy = { ...value };
  for (const key in copy) copy[key] = copyOf(copy[key]);
  return copy;
}

export abstract class Device<State> implements Restorable {
  protected state: State;

  constructor(private readonly initialState: () => State) {
    this.state = initialState();
  }

  reset(): void {
    this.state = this.initialState();
    this.stateReplaced();
  }

  save(): State {
    return copyOf(this.state);
  }

  restore(saved: unknown): void {
    this.state = copyOf(saved as State);
    this.stateReplaced();
  }

  /** For a device that keeps something derived from its state. */
  protected stateReplaced(): void {}
}
