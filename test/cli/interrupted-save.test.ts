// What is left in a folder when the writing of an image is cut short from outside.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { CLI, cliInScratchFolder } from '../support/cli.js';
import { requireHost } from '../support/host.js';

const { folder, inodescope } = cliInScratchFolder();
const drafts = () => readdirSync(folder).filter((name) => name.endsWith('.partial'));

/** Signals an mkfs that is in the middle of copying a file of 512 MiB, all of it a hole. */
async function cutShort(signal: NodeJS.Signals) {
  writeFileSync(join(folder, 'a.img'), 'the old image');
  writeFileSync(join(folder, 'huge'), '');
  truncateSync(join(folder, 'huge'), 2 ** 29);
  const child = spawn(process.execPath, [CLI, 'mkfs', 'a.img', 'huge', '--blocks', '2000000'], { cwd: folder });
  const closed = once(child, 'close');
  while (drafts().length === 0 && child.exitCode === null) await setTimeout(2);
  child.kill(signal);
  expect((await closed)[1]).toBe(signal);
  expect(readFileSync(join(folder, 'a.img'), 'utf8')).toBe('the old image');
}

test('Ctrl+C leaves the old image, and no draft', async (context) => {
  requireHost(context, process.platform !== 'win32', 'Windows cannot send SIGINT to a child');
  await cutShort('SIGINT');
  expect(drafts()).toEqual([]);
});

test('the draft of a killed process goes with the next image, and that of a living one stays', async (context) => {
  requireHost(context, process.platform !== 'win32', 'a file with a hole takes real space on Windows');
  await cutShort('SIGKILL');
  const living = drafts()[0].replace(/\d+\.partial$/, `${process.pid}.partial`);
  writeFileSync(join(folder, living), '');
  expect(await inodescope('mkfs', 'b.img')).toMatchObject({ status: 0 });
  expect(drafts()).toEqual([living]);
});
