import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { courseFiles } from '../../src/lesson/course.js';
import { cliInScratchFolder } from '../support/cli.js';

const { folder, inodescope } = cliInScratchFolder();
vi.stubEnv('XDG_STATE_HOME', join(folder, 'state'));

function copyOfLesson(number: number, name: string, change: (text: string) => string | Buffer): string {
  writeFileSync(join(folder, name), change(readFileSync(courseFiles()[number - 1].file, 'utf8')));
  return name;
}

describe('learn --verify', () => {
  it('passes the whole course, with no text too long for 80×24, and writes nothing', async () => {
    const before = readdirSync(folder);
    const { status, stdout, stderr } = await inodescope('learn', '--verify');
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout.match(/^ok .*, [1-9]\d* claims, [1-9]\d* questions/gm)).toHaveLength(11);
    expect(readdirSync(folder)).toEqual(before);
  });

  it('fails when the kernel and the lesson disagree', async () => {
    const file = copyOfLesson(11, 'mended.md', (text) => text.replace('kernel: stale-size', 'kernel: expandable'));
    const { status, stdout, stderr } = await inodescope('learn', '--verify', file);
    expect({ status, stdout }).toEqual({ status: 1, stdout: 'FAILED  A bug hunt\n' });
    expect(stderr).toMatch(/^inodescope: mended.md:\d+: .*panicked\(\) is false/);
  });

  it('takes a mistake in the file for bad input, also in UTF-16', async () => {
    const change = (text: string) => Buffer.from(`\ufeff${text.replace('format: 1', 'formt: 1')}`, 'utf16le');
    expect(await inodescope('learn', '--verify', copyOfLesson(2, 'typo.md', change))).toEqual({
      status: 2,
      stdout: '',
      stderr: 'inodescope: typo.md:1: the head lacks "format: 1"\n',
    });
  });
});

describe('learn', () => {
  it('--list shows progress, and sets a damaged file aside', async () => {
    const file = join(folder, 'state', 'inodescope', 'progress.json');
    mkdirSync(join(file, '..'), { recursive: true });
    const lessons = { '01-the-wall': { step: 7, done: true }, '02-one-block': { step: 3, done: false } };
    writeFileSync(file, JSON.stringify({ version: 1, lessons }));
    const { stdout } = await inodescope('learn', '--list');
    expect(stdout).toMatch(/^ 1 {2}The 140-block wall +done\n 2 {2}One direct block +step 3 of 8\n 3 .* not started\n/);

    writeFileSync(file, '{');
    const after = await inodescope('learn', '--list');
    expect(after).toMatchObject({ status: 0, stderr: expect.stringContaining('progress.json.damaged') });
    expect(after.stdout).not.toContain('done');
  });

  it.each([
    ['99', 'no such lesson or file'],
    ['expansion', 'could be 03-first-expansion or 04-second-expansion'],
    ['3', 'lessons need a terminal'],
  ])('%s is refused without a terminal', async (name, cause) => {
    expect(await inodescope('learn', name)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
  });
});
