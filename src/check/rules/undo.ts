// Maps that can go back to an earlier state, as the machine does.

export class UndoLog {
  private readonly steps: (() => void)[] = [];

  get length(): number {
    return this.steps.length;
  }

  add(undo: () => void): void {
    this.steps.push(undo);
  }

  rewind(length: number): void {
    while (this.steps.length > length) this.steps.pop()?.();
  }
}

export class UndoMap<Value> {
  private readonly values = new Map<number, Value>();

  constructor(private readonly log: UndoLog) {}

  get(key: number): Value | undefined {
    return this.values.get(key);
  }

  entries(): Iterable<[number, Value]> {
    return this.values.entries();
  }

  /** Undefined removes the key. */
  set(key: number, value: Value | undefined): void {
    const old = this.values.get(key);
    this.log.add(() => this.put(key, old));
    this.put(key, value);
  }

  private put(key: number, value: Value | undefined): void {
    if (value === undefined) this.values.delete(key);
    else this.values.set(key, value);
  }
}
