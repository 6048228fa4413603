// The debugger on a build of the exercise, with the way back to it.
import type { SessionClient } from '../../src/session/client.js';
import { keysExtension } from '../debugger-extension.js';
import { DebuggerScreen } from '../debugger-screen.js';
import type { Screen, ScreenHost } from '../screen.js';
import { backToExercise } from './course-keys.js';

/** Closing the screen closes the session. */
export function exerciseDebugger(client: SessionClient & { close(): Promise<void> }, host: ScreenHost): Screen {
  // The learner has just read the finding. In a box it would hide the code, and take the Esc that leads back.
  const extension = { ...keysExtension(backToExercise(host.back), 'last'), opensQuietly: true };
  const screen = new DebuggerScreen(client, host, extension);
  client.subscribe((event) => {
    const isChainRow = event.kind === 'output' && event.output.command !== undefined;
    if (isChainRow) screen.commands.showMessage('This is the moment of the finding. ":why" lists its lines again.');
  });
  return {
    onKey: (key) => screen.onKey(key),
    draw: (size) => screen.draw(size),
    close() {
      screen.close();
      return client.close();
    },
  };
}
