// Which keys the footer names during a lesson.
import type { LessonView } from '../../src/lesson/view-types.js';
import { COMMAND_KEYS } from '../../src/session/command-table.js';
import type { HintGroup } from '../bars/footer.js';
import type { Hint } from '../bindings.js';
import { RESTART_KEY } from './lesson-keys.js';

const COMMAND: Hint = { keys: [':'], hint: 'command' };
const TASK_KEYS: Hint[] = [...COMMAND_KEYS.map(({ key, hint }) => ({ keys: [key], hint })), COMMAND];
const HELP: Hint = { keys: ['?'], hint: 'help' };
const QUIT: Hint = { keys: ['q'], hint: 'quit' };

/** `usual` is the debugger's footer, which begins with the keys that move the machine or stop it. */
export function lessonFooter(view: LessonView, keys: Hint[], usual: HintGroup[], isMoving: boolean): HintGroup[] {
  const restart = keys.filter(({ keys: [key] }) => key === RESTART_KEY);
  const others = keys.filter((key) => !restart.includes(key));
  const own = (view.lost && !view.exploring ? [...restart, ...others] : [...others, ...restart]).filter(
    ({ hint }) => (hint !== 'hint' || view.hints > 0) && (hint !== 'back' || view.step > 1),
  );
  if (view.exploring) return [...usual, { hints: own, perRound: 1 }];
  const always = { hints: view.waitsFor === 'answer' ? [HELP] : [HELP, QUIT], perRound: 1 };
  if (view.waitsFor !== 'task') return [{ hints: own, perRound: 5 }, always];

  const words = [...view.text, view.hint?.text].join(' ');
  const named = TASK_KEYS.filter(({ keys: [key] }) => words.includes(`\`${key}\``));
  const moving = named.length > 0 && !isMoving ? named : [...usual[0].hints, COMMAND];
  return [{ hints: moving, perRound: 2 }, { hints: own, perRound: 2 }, always];
}
