// What a key does and how it is described. The footer and the help are both made from bindings.
import { line, type StyledLine, span } from './text/line.js';

export interface Hint {
  /** Names of keys, as terminal/keyboard.ts gives them. The footer shows the first. */
  readonly keys: readonly string[];
  /** A word or two for the footer. Without one, the key is in the help only. */
  readonly hint?: string;
}

export interface Binding extends Hint {
  readonly help: string;
  run(key: string): void;
}

export interface BindingGroup {
  readonly title: string;
  readonly bindings: readonly Binding[];
}

const LABELS: Record<string, string> = {
  up: '↑',
  down: '↓',
  left: '←',
  right: '→',
  escape: 'Esc',
  pageup: 'PgUp',
  pagedown: 'PgDn',
  wheelup: 'Wheel↑',
  wheeldown: 'Wheel↓',
};

/** The name on the key cap: `s`, `Enter`, `Ctrl+C`. */
export function keyLabel(name: string): string {
  if (name.length === 1) return name;
  return LABELS[name] ?? name.replace(/\b[a-z]/g, (initial) => initial.toUpperCase());
}

export function hintLine({ keys, hint }: Hint): StyledLine {
  return line(span(keyLabel(keys[0]), 'key'), ` ${hint}`);
}

/** A key and its meaning, for a pane's border. */
export function keyCaption(key: string, meaning: string): StyledLine {
  return line(span(key, 'key'), span(` ${meaning}`, 'faint'));
}

/** Runs the first binding for the key, and returns whether there was one. */
export function dispatch(bindings: readonly Binding[], key: string): boolean {
  const binding = bindings.find(({ keys }) => keys.includes(key));
  binding?.run(key);
  return binding !== undefined;
}
