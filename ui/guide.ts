// How a scene puts the debugger's screen to its own use, as a lesson does.
import type { StatusView } from '../src/session/view-types.js';
import type { HintGroup } from './bars/footer.js';
import { type BindingGroup, dispatch } from './bindings.js';
import type { Overlay } from './modes/mode.js';
import type { Key } from './terminal/keyboard.js';

export interface Guide {
  /** For the help. */
  readonly keys: BindingGroup;
  /** Sees a key before the debugger does, and says whether it is used up. */
  takeKey(key: Key): boolean;
  footer(usual: HintGroup[]): HintGroup[];
  /** What to say when the machine first stops. */
  welcome?(status: StatusView): string;
  /** Whether the guide is saying what has happened, so that what a command prints must not cover it. */
  isExplaining?(): boolean;
  /** For the line under the panes, unless the debugger has something to say there. */
  bar?(): Pick<Overlay, 'field' | 'note'>;
}

/** A guide that only adds keys. In the footer they come before the debugger's, or only if there is room. */
export function withKeys(keys: BindingGroup, rank: 'first' | 'last'): Guide {
  return {
    keys,
    takeKey: ({ name }) => dispatch(keys.bindings, name),
    footer: ([moving, ...others]) =>
      rank === 'first'
        ? [moving, ...others, { hints: keys.bindings, turn: 1 }]
        : [{ ...moving, hints: moving.hints.toSpliced(6, 0, ...keys.bindings) }, ...others],
  };
}
