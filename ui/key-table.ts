// The keys that work in every pane. Those that stand for a command come from the session's table.
import { COMMAND_KEYS, COMMANDS } from '../src/session/command-table.js';
import type { Binding, BindingGroup, Hint } from './bindings.js';
import { NUMBERED_PANES } from './layout.js';
import type { PaneControls } from './panes/pane.js';
import { scrollBindings } from './scroll.js';
import type { Workspace } from './workspace.js';

export interface DebuggerControls extends PaneControls {
  interrupt(): void;
  help(): void;
  toggleMouse(): void;
  repaint(): void;
  suspend(): void;
  quit(): void;
}

/** As in VS Code. */
const FUNCTION_KEYS: Record<string, string> = { continue: 'f5', next: 'f10', step: 'f11', finish: 'shift+f11' };

const PLAY_HELP = 'Step slowly through a `bmap` call or, in the IDE queue pane, through the changes of the queue.';

function commandBindings(controls: PaneControls, workspace: Workspace): Binding[] {
  const summaryOf = (line: string): string | undefined =>
    line === 'play' ? PLAY_HELP : COMMANDS.find(({ name }) => name === line)?.summary;
  return COMMAND_KEYS.map(({ key, line, hint }) => ({
    keys: line in FUNCTION_KEYS ? [key, FUNCTION_KEYS[line]] : [key],
    hint,
    help: summaryOf(line) ?? `Turn the breakpoint on \`${hint}\` on or off.`,
    run: () => controls.run(line === 'play' && workspace.focus === 'queue' ? 'play queue' : line),
  }));
}

function paneBindings(workspace: Workspace): Binding[] {
  const numbers = NUMBERED_PANES.map(([digit, panes]): Binding => {
    const [first, ...others] = panes.map((pane) => workspace.panes[pane].title);
    const help = others.length > 0 ? `${first}. Press again for ${others.join(', then ')}.` : `${first}.`;
    return { keys: [digit], help, run: () => workspace.revealNumber(panes) };
  });
  return [
    ...numbers,
    {
      keys: ['tab', 'shift+tab'],
      hint: 'pane',
      help: 'Focus the next or the previous pane.',
      run: (key) => workspace.focusNext(key === 'tab' ? 1 : -1),
    },
    {
      keys: [']', '['],
      help: 'Bring up the next or the previous of the panes that share this place.',
      run: (key) => workspace.revealNextTab(key === ']' ? 1 : -1),
    },
    {
      keys: ['+', '=', 'z'],
      hint: 'zoom',
      help: 'Give the focused pane the whole screen, or give it back.',
      run: () => {
        workspace.zoomed = !workspace.zoomed;
      },
    },
    {
      keys: ['click'],
      help: 'Focus a pane, or choose a tab, a row, a slot or a time on the timeline. In the margin of the code, a breakpoint.',
      run() {},
    },
    ...scrollBindings(() => workspace.focused.scroll),
    { keys: ['.'], help: 'Back to where the program is.', run: () => workspace.focused.follow() },
  ];
}

export function terminalBindings({ suspend, repaint }: Pick<DebuggerControls, 'suspend' | 'repaint'>): Binding[] {
  return [
    { keys: ['ctrl+z'], help: 'Suspend the debugger. `fg` brings it back.', run: suspend },
    { keys: ['ctrl+l'], help: 'Draw the screen afresh.', run: repaint },
  ];
}

export function globalKeys(controls: DebuggerControls, workspace: Workspace): BindingGroup[] {
  const stop = {
    keys: ['space', 'ctrl+c'],
    hint: 'stop',
    help: 'Stop the guest, a search or `play`.',
    run: controls.interrupt,
  };
  const screen: Binding[] = [
    { keys: [':'], hint: 'command', help: 'Type a command, spelled as in gdb.', run: () => controls.prompt('') },
    { keys: ['t'], hint: 'type', help: "Type at the guest's console, until Esc.", run: controls.typeToGuest },
    { keys: ['?', 'f1'], hint: 'help', help: 'This help. In it, `/` searches.', run: controls.help },
    { keys: ['q'], hint: 'quit', help: 'Quit.', run: controls.quit },
    {
      keys: ['M'],
      help: 'Leave the mouse to the terminal, to select text, or take it again. In most terminals Shift and a drag selects too.',
      run: controls.toggleMouse,
    },
    ...terminalBindings(controls),
  ];
  return [
    { title: 'Running: capitals go backwards', bindings: [...commandBindings(controls, workspace), stop] },
    { title: 'The screen', bindings: screen },
    { title: 'Panes', bindings: paneBindings(workspace) },
  ];
}

/** Whether a key leaves the machine as it is. A lesson allows only these outside its tasks. */
export function isViewKey(key: string, workspace: Workspace): boolean {
  const others = ['?', 'f1', 'q', 'M', 'ctrl+z', 'ctrl+l'];
  return others.includes(key) || paneBindings(workspace).some(({ keys }) => keys.includes(key) && key !== '.');
}

export function paneKeys({ panes }: Workspace): BindingGroup[] {
  const groups = Object.values(panes).map(({ title, bindings }) => ({ title: `In the ${title} pane`, bindings }));
  return groups.filter(({ bindings }) => bindings.length > 0);
}

/** The keys that the footer lists, most important first: a binding's key, or a shorter hint than the binding has. */
const FOOTER_KEYS: Record<'stopped' | 'running' | 'dead' | 'always', (string | Hint)[]> = {
  stopped: ['n', 's', 'c', { keys: ['e'], hint: 'expansion' }, { keys: ['N S C E'], hint: 'back' }, 'f', '+', 'p', 't'],
  running: ['space', 't', '+', 'tab', 'E'],
  dead: ['N', 'S', 'C', 'E', 'u', 'd', '+'],
  always: [':', '?', 'q'],
};

export function footerHints(bindings: readonly Binding[], when: keyof typeof FOOTER_KEYS): Hint[] {
  return FOOTER_KEYS[when].flatMap((key) =>
    typeof key === 'string' ? (bindings.find(({ keys }) => keys[0] === key) ?? []) : key,
  );
}
