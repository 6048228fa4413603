// How a lesson or the exercise extends the debugger's screen: with its own keys, footer and status line.
import type { StatusView } from '../src/session/view-types.js';
import type { HintGroup } from './bars/footer.js';
import { type BindingGroup, dispatch } from './bindings.js';
import type { Overlay } from './modes/mode.js';
import type { Key } from './terminal/keyboard.js';

export interface DebuggerExtension {
  /** For the help. */
  readonly keys: BindingGroup;
  /** Sees a key before the debugger does, and returns whether it has consumed it. */
  handleKey(key: Key): boolean;
  footer(usual: HintGroup[]): HintGroup[];
  /** The message for when the machine first stops. */
  welcome?(status: StatusView): string;
  /** While this is true, what commands print is not shown over the panes, except for errors and notices. */
  isQuiet?(): boolean;
  /** The same, for the commands with which the session opens. */
  readonly opensQuietly?: boolean;
  /** Shown unless the debugger has a message or a prompt there. */
  statusLine?(): Pick<Overlay, 'field' | 'note'>;
}

/** An extension that only adds keys. In the footer they go `last`, or `among` the keys that move the machine. */
export function keysExtension(keys: BindingGroup, position: 'last' | 'among'): DebuggerExtension {
  return {
    keys,
    handleKey: ({ name }) => dispatch(keys.bindings, name),
    footer: ([moving, ...others]) =>
      position === 'last'
        ? [moving, ...others, { hints: keys.bindings, perRound: 1 }]
        : [{ ...moving, hints: moving.hints.toSpliced(6, 0, ...keys.bindings) }, ...others],
  };
}
