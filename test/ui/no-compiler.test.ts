import { readdirSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { EXERCISES } from '../../src/exercise/view.js';
import { loadCourseModules } from '../../ui/learn/course-modules.js';
import { ExerciseScreen } from '../../ui/learn/exercise-screen.js';
import { plainText } from '../../ui/text/line.js';
import { cliInScratchFolder } from '../support/cli.js';

const { folder } = cliInScratchFolder();

test('without the compiler, the exercise says what to install and writes nothing', async () => {
  const modules = await loadCourseModules();
  // No compiler is installed for this processor.
  const arch = vi.spyOn(process, 'arch', 'get').mockReturnValue('mips');
  onTestFinished(() => arch.mockRestore());
  const screen = new ExerciseScreen({ back() {} }, modules, modules.assignmentOf(EXERCISES[0]), folder);
  const { rows } = screen.draw({ width: 80, height: 24 }).props.frames.leaf.content;
  expect(rows.map(({ line }) => plainText(line)).join(' ')).toMatch(/@zigc\/\w+-mips.*npm install --include=optional/);
  expect(readdirSync(folder)).toEqual([]);
});
