// The keys of a lesson. Which of them work depends on who else wants the keyboard: the answer field takes the letters,
// and in a task the debugger keeps all its own keys.
import type { LessonAction, LessonView } from '../../src/lesson/view-types.js';
import type { Binding, BindingGroup } from '../bindings.js';

export type Phase = LessonView['waitsFor'] | 'exploring';

export const RESTART_KEY = 'ctrl+r';
export const GLOSSARY_KEYS = ['ctrl+g', 'f2'];

export interface LessonControls {
  act(action: LessonAction): void;
  next(): void;
  answer(): void;
  restartStep(): void;
  glossary(): void;
  leave(): void;
  quit(): void;
}

interface Entry {
  readonly hint?: string;
  readonly help: string;
  readonly keys: Partial<Record<Phase, string[]>>;
  run(): void;
}

/** In the order of the footer. */
function entries(controls: LessonControls): Entry[] {
  const act = (kind: Exclude<LessonAction['kind'], 'answer'>) => (): void => controls.act({ kind });
  const byPhase = (reading: string[], working: string[]): Entry['keys'] => ({
    read: reading,
    end: reading,
    answer: working,
    task: working,
  });
  return [
    {
      hint: 'next',
      help: 'Go on, when you have read the step.',
      keys: { read: ['enter', 'space', 'right', '>'] },
      run: controls.next,
    },
    { hint: 'finish', help: 'After the last step, go to the menu.', keys: { end: ['enter'] }, run: controls.next },
    { hint: 'answer', help: 'Give the answer that you have typed.', keys: { answer: ['enter'] }, run: controls.answer },
    {
      hint: 'hint',
      help: 'A hint: Tab at a question, h in a task. Press again for the next.',
      keys: { answer: ['tab'], task: ['h'] },
      run: act('hint'),
    },
    {
      hint: 'skip',
      help: 'Skip the question or the task, and see what follows from it.',
      keys: { answer: ['>'], task: ['>'] },
      run: act('skip'),
    },
    {
      hint: 'back',
      help: 'Go back a step. The machine goes back too.',
      keys: byPhase(['<', 'left'], ['<']),
      run: act('back'),
    },
    {
      hint: 'back to the lesson',
      help: 'Stop exploring. The machine returns to where the step had it.',
      keys: { exploring: ['escape', 'ctrl+x'] },
      run: act('return'),
    },
    {
      hint: 'glossary',
      help: 'The glossary: what the words of this step mean, and all that were taught before.',
      keys: { ...byPhase(GLOSSARY_KEYS, GLOSSARY_KEYS), exploring: GLOSSARY_KEYS },
      run: controls.glossary,
    },
    {
      hint: 'explore',
      help: 'Explore with the whole debugger. At a question or in a task, only Ctrl+X does it.',
      keys: byPhase(['x', 'ctrl+x'], ['ctrl+x']),
      run: act('explore'),
    },
    {
      hint: 'menu',
      help: 'Go to the menu. Your place is kept.',
      keys: byPhase(['escape'], ['escape']),
      run: controls.leave,
    },
    {
      hint: 'restart step',
      help: 'Start the step again, from anywhere: the machine and the panes are put back as the step had them.',
      keys: { ...byPhase([RESTART_KEY], [RESTART_KEY]), exploring: [RESTART_KEY] },
      run: controls.restartStep,
    },
    {
      help: 'Quit, also at a question. Your place is kept.',
      keys: { read: ['ctrl+c'], end: ['ctrl+c'], answer: ['ctrl+c'] },
      run: controls.quit,
    },
  ];
}

export function lessonBindings(controls: LessonControls, phase: Phase): Binding[] {
  return entries(controls).flatMap(({ keys, ...rest }) => (keys[phase] ? { ...rest, keys: keys[phase] } : []));
}

export function lessonKeys(controls: LessonControls): BindingGroup {
  const bindings = entries(controls).map(({ keys, ...rest }) => ({
    ...rest,
    keys: [...new Set(Object.values(keys).flat())],
  }));
  return { title: 'In a lesson', bindings };
}
