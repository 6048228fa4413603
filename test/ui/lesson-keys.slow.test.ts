// A learner who presses keys at random, on every page of every lesson, gets back with the one key that is offered.
import { expect, onTestFinished, test, vi } from 'vitest';
import { courseFiles } from '../../src/lesson/course.js';
import { readLesson } from '../../src/lesson/format/parse.js';
import { startLesson } from '../../src/lesson/index.js';
import type { LessonView } from '../../src/lesson/view-types.js';
import { framesIn, marksIn } from '../../ui/learn/lesson-fit.js';
import { LessonScreen } from '../../ui/learn/lesson-screen.js';
import { plainText } from '../../ui/text/line.js';
import { cliInScratchFolder } from '../support/cli.js';

vi.stubEnv('XDG_STATE_HOME', cliInScratchFolder().folder);

const SEED = Number(process.env.LESSON_SEED ?? 1);
const SIZE = { width: 80, height: 24 };
const KEYS_PER_PAGE = 12;
const NAMED =
  'enter enter escape tab shift+tab space backspace up down left right pageup pagedown home end f5 f10 ctrl+g';
/** The keys that step come up most often, as they would under a beginner's fingers. `<` and `>` are the test's own. */
const KEYS = [...NAMED.split(' '), ...'nnnnssscceNNSCEFIfipRudmrabtwyvojkgGhxz+[].?:1234567890'];
/** After a text these go to another step, which is no way of getting lost. */
const PAGE_TURNS = ['enter', 'space', 'left', 'right'];

/** A 32-bit linear congruential generator. */
function randomKeys(seed: number) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return KEYS[Math.floor((state / 2 ** 32) * KEYS.length)];
  };
}

let timesLost = 0;

test.each(courseFiles().map((entry, index) => ({ ...entry, index })))('$id', async ({ id, file, index }) => {
  const { pages } = readLesson(file);
  const client = startLesson(id);
  const [act, execute] = [vi.spyOn(client, 'act'), vi.spyOn(client, 'execute')];
  const failures = [];
  const host = {
    redraw() {},
    back() {},
    typeIntoField() {},
    toggleMouse() {},
    quit: (error) => error && failures.push(error),
  };
  const screen = new LessonScreen(client, host);
  onTestFinished(() => screen.close());
  let view: LessonView;
  let clock: number;
  client.onLesson((latest) => {
    view = latest;
  });
  client.subscribe((event) => {
    if (event.kind === 'views') clock = event.views.status.clock;
  });
  await vi.waitUntil(() => failures.length > 0 || view?.busy === false, { timeout: 120_000 });

  async function press(name: string) {
    const wasExploring = view.exploring;
    screen.onKey({ name, text: name === 'space' ? ' ' : name.length === 1 ? name : undefined });
    await act.mock.results.at(-1)?.value;
    // In a task a command ends by itself, all but `play`. While exploring, the next key comes whatever is running.
    if (!wasExploring && execute.mock.lastCall?.[0] === 'play') await vi.waitUntil(async () => isOver(), 120_000);
    else if (!wasExploring) await execute.mock.results.at(-1)?.value;
    screen.draw(SIZE);
    expect(failures).toEqual([]);
  }
  function isOver() {
    client.interrupt();
    return execute.mock.settledResults.at(-1)?.type === 'fulfilled';
  }
  const pageOf = ({ step, waitsFor }: LessonView) =>
    pages.findIndex((page) => page.step === step && !!page.challenge === ['task', 'answer'].includes(waitsFor));

  /** What a learner can tell of where they are. */
  async function look() {
    // Drawing asks for views, whose contents decide the layout, which asks for other rows.
    for (let round = 0; round < 3; round++) {
      screen.draw(SIZE);
      await client.complete('quit');
    }
    const { frames, popup, field } = screen.draw(SIZE).props;
    const panes = framesIn(frames).map((frame) => ({ title: frame.title, marks: marksIn(frame) }));
    return {
      page: pageOf(view),
      text: view.text,
      lost: view.lost,
      exploring: view.exploring,
      clock,
      panes,
      popup,
      field,
    };
  }

  const nextKey = randomKeys(SEED * 100 + index);
  for (let page = 0; page < pages.length; page++) {
    const before = await look();
    expect(before.page).toBe(page);
    const pressed: string[] = [];
    while (pressed.length < KEYS_PER_PAGE && pageOf(view) === page) {
      const key = nextKey();
      const isReading = !pages[page].challenge && !view.exploring;
      if (isReading && PAGE_TURNS.includes(key)) continue;
      pressed.push(key);
      await press(key);
      if (!view.lost || view.exploring) continue;
      timesLost++;
      const { frames, note } = screen.draw(SIZE).props;
      const rows = framesIn(frames).flatMap(({ content }) => content.rows.map(({ line }) => line));
      // A zoomed pane hides the step's text, and a message takes the status line until the next key.
      if (framesIn(frames).length > 1)
        expect([...rows, note].map(plainText).join(), `after ${pressed}`).toContain('Ctrl+R');
    }
    // By luck, the keys may have answered the question or done the task.
    if (pageOf(view) !== page) continue;
    await press('ctrl+r');
    const after = await look();
    expect(after, `page ${page}, after ${pressed}`).toEqual(before);

    const { challenge } = pages[page];
    if (challenge?.kind !== 'task') await press('>');
    else await doByHand(challenge.solution);
  }
  expect(view.waitsFor).toBe('end');

  /** Only by the machine can a solution's expressions be filled in, so one that has any is skipped to. */
  async function doByHand(solution) {
    if (solution.some(({ command }) => command.some((part) => typeof part !== 'string'))) return press('>');
    for (const { command } of solution) await client.execute(command.join(''));
    expect(view.feedback).toEqual({ tone: 'right', text: 'Done.' });
  }
});

test('the keys did lead astray', () => expect(timesLost).toBeGreaterThan(0));
