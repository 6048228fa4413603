import { expect, test } from 'vitest';
import { keyLabel } from '../../ui/bindings.js';
import { globalKeys, paneKeys } from '../../ui/key-table.js';
import { backToExercise, courseKey, exerciseKeys, menuKeys } from '../../ui/learn/course-keys.js';
import { lessonBindings, lessonKeys } from '../../ui/learn/lesson-keys.js';
import { MARKS } from '../../ui/modes/help.js';
import { createPanes } from '../../ui/panes/index.js';
import { Transcript } from '../../ui/transcript.js';
import { Workspace } from '../../ui/workspace.js';

const controls = {};
const workspace = new Workspace(createPanes(controls, new Transcript()));
const everywhere = globalKeys(controls, workspace);
const inPanes = paneKeys(workspace);
const everyControl = new Proxy({}, { get: () => () => {} });
const inCourse = [courseKey, menuKeys, lessonKeys, exerciseKeys, backToExercise].map((keys) => keys(everyControl));
const keysOf = (groups) => groups.flatMap(({ bindings }) => bindings.flatMap(({ keys }) => keys));

test('a key has one meaning at a time, and a pane takes none of the global keys but the one that follows', () => {
  for (const pane of inPanes) {
    const keys = [...keysOf(everywhere), ...keysOf([pane]).filter((key) => key !== '.')];
    expect(keys, pane.title).toEqual([...new Set(keys)]);
  }
});

test("where the debugger's keys work, the course takes none of them", () => {
  const inLesson = ['task', 'exploring'].map((phase) => ({ bindings: lessonBindings(everyControl, phase) }));
  const taken = keysOf([...everywhere, ...inPanes]);
  expect(keysOf([courseKey(), backToExercise(), ...inLesson]).filter((key) => taken.includes(key))).toEqual([]);
});

test('docs/keys.md is current (run this test with --update to rewrite it)', async () => {
  const table = (title: string, heading: string, rows: string[][]) =>
    [`## ${title}\n`, `| ${heading} | meaning |`, '|---|---|', ...rows.map((row) => `| ${row.join(' | ')} |`)].join(
      '\n',
    );
  const code = (text: string) => `\`${text}\``;
  const page = [
    '# Keys and marks',
    'The same list as `?` shows in the debugger. `npx vitest run test/ui/key-table --update` rewrites it from the key\ntable. What you can type after `:` is in [Commands](commands.md).',
    ...[...everywhere, ...inPanes, ...inCourse].map(({ title, bindings }) =>
      table(
        title,
        'key',
        bindings.map(({ keys, help }) => [keys.map(keyLabel).map(code).join(' '), help]),
      ),
    ),
    table(
      'Marks',
      'mark',
      MARKS.map(([{ text }, meaning]) => [code(text), meaning]),
    ),
  ];
  await expect(`${page.join('\n\n')}\n`).toMatchFileSnapshot('../../docs/keys.md');
});
