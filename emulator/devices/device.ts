// What all devices share: their whole state is one plain value, so they can be reset, saved and restored alike.

/** An interrupt request line. The argument is its new level. */
export type IrqLine = (raised: boolean) => void;

export interface Restorable {
  reset(): void;
  save(): unknown;
  restore(saved: unknown): void;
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
    return structuredClone(this.state);
  }

  restore(saved: unknown): void {
    this.state = structuredClone(saved as State);
    this.stateReplaced();
  }

  /** For a device that keeps something derived from its state. */
  protected stateReplaced(): void {}
}
