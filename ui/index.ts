// The entry points of the user interface. Each needs a terminal, and resolves when the user quits, with that terminal restored.
import type { SessionClient } from '../src/session/client.js';
import type { StatusView } from '../src/session/view-types.js';
import { keysExtension } from './debugger-extension.js';
import { DebuggerScreen } from './debugger-screen.js';
import { courseKey } from './learn/course-keys.js';
import { CourseMenu } from './learn/course-menu.js';
import { loadCourseModules } from './learn/course-modules.js';
import { runScreenStack } from './screen-stack.js';

export { checkFit } from './learn/lesson-fit.js';

function welcome({ process, isProgram }: StatusView): string {
  return process || isProgram
    ? 'Press n for the next line, N to go back, e for an expansion, l for lessons.'
    : 'Press m to break on bmap, then t to type to the guest. l opens the lessons.';
}

/** The debugger. It rejects if the session ends with an error. */
export function runScreen(client: SessionClient): Promise<void> {
  return runScreenStack((host) => {
    let isOpening = false;
    const openCourse = (): void => {
      if (isOpening) return;
      isOpening = true;
      // A guest that nobody watches would only slow the lessons down.
      if (screen.isMoving) client.interrupt();
      loadCourseModules()
        .then((modules) => {
          isOpening = false;
          host.open(new CourseMenu(host, modules, { overDebugger: true }));
        })
        .catch(host.quit);
    };
    const screen: DebuggerScreen = new DebuggerScreen(client, host, {
      ...keysExtension(courseKey(openCourse), 'among'),
      welcome,
    });
    host.open(screen);
  });
}

/** The course's menu, with a lesson open on top of it if one is named. `folder` is for the exercise. */
export async function runCourse(lesson?: string, folder?: string): Promise<void> {
  const modules = await loadCourseModules();
  return runScreenStack((host) => {
    const menu = new CourseMenu(host, modules, { folder });
    host.open(menu);
    if (lesson !== undefined) menu.start(lesson);
  });
}
