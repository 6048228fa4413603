import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { type LessonView, ProgressFile, startLesson } from '../../src/lesson/index.js';
import { Player } from '../../src/lesson/player.js';
import type { SessionEvent } from '../../src/session/client.js';
import { edited, parse, SAMPLE } from './sample.js';

async function open(step = 1, text = SAMPLE) {
  let latest: LessonView;
  const player = new Player(
    { id: 'my', lesson: parse(text), known: [] },
    { show: (view) => (latest = view), onSlice() {} },
  );
  await player.open(step);
  const machine = () => {
    const { depth, size } = player.views({ tree: { path: '/diary' } }).tree as { depth: number; size: number };
    return { depth, size, clock: player.inspector.machine.clock };
  };
  return { player, machine, view: () => latest };
}

describe('a question', () => {
  it('holds the machine still until the prediction is right', async () => {
    const { player, machine, view } = await open();
    const before = machine();
    const root = player.views({ tree: {} }).tree as { rows: { id: string; block: number }[] };
    const [{ id, block }] = root.rows;
    expect(view()).toMatchObject({ step: 1, steps: 2, waitsFor: 'answer', pointers: [{ pane: 'tree', rowId: id }] });
    expect(view().text[0]).toBe(`\`diary\` has 65,536 bytes, all under table ${block}. We will add one block.`);

    await player.act({ kind: 'next' });
    await player.act({ kind: 'answer', text: 'one' });
    expect(view()).toMatchObject({ waitsFor: 'answer', feedback: { text: `Table ${block} has no free slot.` } });
    await player.act({ kind: 'hint' });
    expect(view()).toMatchObject({ feedback: undefined, hint: { text: 'How many blocks does one table hold?' } });
    expect(await player.execute('continue')).toMatchObject([{ kind: 'error' }]);
    expect(machine()).toEqual(before);

    await player.act({ kind: 'answer', text: ' 0X2 ' });
    expect(view()).toMatchObject({ waitsFor: 'read', feedback: { tone: 'right' }, hint: undefined, busy: false });
    expect(machine()).toMatchObject({ depth: 2, size: 66_048 });

    await player.act({ kind: 'back' });
    expect(view()).toMatchObject({ step: 1, waitsFor: 'answer', feedback: undefined });
    expect(machine()).toEqual(before);
    await player.act({ kind: 'skip' });
    expect(view().feedback).toEqual({ tone: 'shown', text: 'The answer is 2.' });
  });

  it('takes its right answer from the machine', async () => {
    const { player, view } = await open(1, edited('send grow diary 1', 'send grow diary 0').text);
    await player.act({ kind: 'answer', text: '2' });
    expect(view().feedback?.tone).toBe('wrong');
    await player.act({ kind: 'answer', text: '1' });
    expect(view().feedback?.tone).toBe('right');
  });
});

describe('a task', () => {
  it('is noticed by whatever way it is done, and leaves the machine as its solution does', async () => {
    const skipper = await open(2);
    await skipper.player.act({ kind: 'skip' });
    const { player, machine, view } = await open(2);
    await player.execute('break bmap if bn == 128');
    await player.execute('reverse-stepi');
    expect(view().waitsFor).toBe('task');
    const [, late] = await Promise.all([player.execute('reverse-continue'), player.execute('next')]);
    expect(view()).toMatchObject({ waitsFor: 'end', feedback: { tone: 'right' }, text: skipper.view().text });
    expect(late).toMatchObject([{ kind: 'error' }]);
    expect(machine()).toEqual(skipper.machine());
    expect(player.inspector.debugger.breakpoints.list()).toEqual([]);
  });
});

describe('a learner who leaves the way to the goal', () => {
  it.each([
    [['reverse-expansion', 'reverse-next'], 'past the goal'],
    [['send ls', 'continue'], 'input'],
    [['crash'], 'power was cut'],
    [['set var balloc_rescan = 1'], 'was changed'],
    [['continue'], 'wrong way'],
  ])('by %j is told so, and is back after a return', async (commands, notice) => {
    const text = edited(
      'bn == 128\nsolution: reverse-expansion',
      'bn == 128 && at("while")\nsolution: reverse-expansion\nsolution: next',
    ).text;
    const { player, machine, view } = await open(2, text);
    const before = machine();
    for (const harmless of ['reverse-stepi', 'print 1', 'set var nothing = 1']) await player.execute(harmless);
    expect(view().lost).toBeUndefined();
    for (const command of commands) await player.execute(command);
    expect(view().lost).toContain(notice);
    await player.act({ kind: 'return' });
    expect(view()).toMatchObject({ waitsFor: 'task', lost: undefined });
    expect(machine()).toEqual(before);
  });

  it('is not kept waiting by commands that had not begun', async () => {
    const { player, view } = await open(2);
    const queued = ['play', 'play'].map((line) => player.execute(line));
    await player.act({ kind: 'return' });
    await Promise.all(queued);
    expect(view()).toMatchObject({ waitsFor: 'task', busy: false });
  });
});

it('the glossary has the words so far', async () => {
  const { player, view } = await open();
  expect(view().glossary).toEqual([]);
  await player.act({ kind: 'skip' });
  await player.act({ kind: 'next' });
  expect(view().glossary).toMatchObject([{ term: 'expansion', inStep: true }]);
});

describe('exploring', () => {
  it('allows anything, and returning undoes it, even while the guest runs', async () => {
    const { player, machine, view } = await open();
    const before = machine();
    await player.act({ kind: 'explore' });
    for (const line of ['send grow diary 3', 'expansion', 'advance commit', 'finish']) await player.execute(line);
    expect(view().exploring).toBe(true);
    expect(machine().size).toBe(131 * 512);
    const endless = player.execute('continue');
    await player.act({ kind: 'return' });
    await endless;
    expect(view()).toMatchObject({ exploring: false, waitsFor: 'answer' });
    expect(machine()).toEqual(before);
  });
});

describe('on its own thread', () => {
  const folder = mkdtempSync(join(tmpdir(), 'inodescope é '));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const [file, progress] = [join(folder, 'my.md'), new ProgressFile(join(folder, 'progress.json'))];

  it('resumes where the learner quit, and ends with the place of a false claim', async () => {
    writeFileSync(file, SAMPLE);
    const first = startLesson(file, progress);
    await first.act({ kind: 'skip' });
    await first.act({ kind: 'next' });
    await first.close();

    const { text, line } = edited('panes: source, tree', 'check: bn == 0');
    writeFileSync(file, text.replace(/^point: source.*$/m, ''));
    const second = startLesson(file, progress);
    const view = await new Promise<LessonView>((resolve) => second.onLesson(resolve));
    expect(view).toMatchObject({ step: 2, waitsFor: 'task' });
    const events: SessionEvent[] = [];
    second.subscribe((event) => events.push(event));
    await second.act({ kind: 'skip' });
    await second.close();
    const message = `${file}:${line}: the machine disagrees: bn == 0 is false (bn is 128)`;
    expect(events.at(-1)).toMatchObject({ kind: 'ended', error: { message } });
  });
});
