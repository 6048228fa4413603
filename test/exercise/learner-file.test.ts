import { mkdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { learnerPath, placeStarter, starterText, watchFile } from '../../src/exercise/learner-file.js';
import { cliInScratchFolder } from '../support/cli.js';

const { folder } = cliInScratchFolder();

test('the starter goes into a new folder, and never over what is there', () => {
  const path = learnerPath(join(folder, 'new', 'folder'), 'bmap.c');
  placeStarter(path);
  expect(readFileSync(path, 'utf8')).toBe(starterText('bmap.c'));
  for (const work of ['// mine\n', '']) {
    writeFileSync(path, work);
    placeStarter(path);
    expect(readFileSync(path, 'utf8')).toBe(work);
  }
});

test.skipIf(process.platform === 'win32')('a link that leads nowhere is not written through', () => {
  mkdirSync(join(folder, 'link'));
  symlinkSync(join(folder, 'elsewhere.c'), join(folder, 'link', 'bmap.c'));
  placeStarter(join(folder, 'link', 'bmap.c'));
  expect(() => readFileSync(join(folder, 'elsewhere.c'))).toThrow('ENOENT');
});

test('a file is refused as a folder, and ~ is the home folder', () => {
  writeFileSync(join(folder, 'file'), '');
  expect(() => placeStarter(learnerPath(join(folder, 'file'), 'bmap.c'))).toThrow('that is not a folder');
  expect(learnerPath('~/os', 'bmap.c')).toBe(join(homedir(), 'os', 'bmap.c'));
});

test('each way of saving is noticed once, and a save that is half done is not', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const path = join(folder, 'bmap.c');
  const readings = [];
  const settle = () => vi.advanceTimersByTime(1000);
  writeFileSync(path, 'first');
  onTestFinished(watchFile(path, (reading) => readings.push(reading.text ?? reading)));

  writeFileSync(path, '');
  vi.advanceTimersToNextTimer();
  writeFileSync(path, 'in place');
  settle();
  for (const text of ['by rename', 'by rename again']) {
    renameSync(path, `${path}~`);
    vi.advanceTimersToNextTimer();
    writeFileSync(`${path}.new`, text);
    renameSync(`${path}.new`, path);
    settle();
  }
  writeFileSync(path, '\ufeffUTF-16', 'utf16le');
  settle();
  rmSync(path);
  settle();
  const gone = { problem: `${path} is gone.`, isMissing: true };
  expect(readings).toEqual(['first', 'in place', 'by rename', 'by rename again', 'UTF-16', gone]);
});

test('no-break and zero-width spaces, from pasting, are read as plain ones and as none', () => {
  const path = join(folder, 'pasted.c');
  writeFileSync(path, '\u00a0\u00a0return\u202fb\u200bn;\u3000// é\n');
  const readings = [];
  watchFile(path, (contents) => readings.push(contents))();
  expect(readings).toEqual([{ text: '  return bn; // é\n' }]);
});
