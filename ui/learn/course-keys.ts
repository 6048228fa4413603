// The keys of the course outside a lesson: the way in, the menu and the exercise.
import type { Binding, BindingGroup } from '../bindings.js';

export function courseKey(open: () => void): BindingGroup {
  const help = 'Open the course. The debugger waits where it is.';
  return { title: 'Learning', bindings: [{ keys: ['l'], hint: 'lessons', help, run: open }] };
}

export interface MenuControls {
  open(): void;
  restart(): void;
  /** Only over the debugger. */
  back?(): void;
}

export function menuKeys({ open, restart, back }: MenuControls): BindingGroup {
  const bindings: Binding[] = [
    { keys: ['enter', 'right', 'click'], hint: 'open', help: 'Open the lesson where you left it.', run: open },
    { keys: ['r'], hint: 'from the start', help: 'Open it at its first step.', run: restart },
  ];
  if (back) bindings.push({ keys: ['escape'], hint: 'debugger', help: 'Go back to the debugger.', run: back });
  return { title: "In the course's menu", bindings };
}

/** A key whose control is left out has nothing to do at the moment. */
export interface ExerciseControls {
  debug?(): void;
  nextFinding?(): void;
  hint?(): void;
  restore?(): void;
  chooseFolder?(): void;
  leave(): void;
}

export function exerciseKeys(controls: ExerciseControls): BindingGroup {
  const table: [keys: string[], hint: string, help: string, run?: () => void][] = [
    [['d', 'enter'], 'debug', 'Debug this build, at the moment of the finding on show.', controls.debug],
    [['tab'], 'next finding', 'Show the next finding.', controls.nextFinding],
    [['h'], 'hint', 'A hint for this stage. Press again for the next, and after the last to close it.', controls.hint],
    [['r'], 'fresh file', 'If `bmap.c` is gone, make a fresh one.', controls.restore],
    [['o'], 'folder…', 'Work in another folder.', controls.chooseFolder],
    [['escape'], 'menu', 'Go to the menu.', controls.leave],
  ];
  const bindings = table.flatMap(([keys, hint, help, run]) => (run ? { keys, hint, help, run } : []));
  return { title: 'In the exercise', bindings };
}

export function backToExercise(back: () => void): BindingGroup {
  const binding = { keys: ['escape'], hint: 'exercise', help: 'Go back to the exercise.', run: back };
  return { title: 'While you debug your own bmap', bindings: [binding] };
}
