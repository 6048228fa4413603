import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openImage, writeImage } from '../../mkfs/index.js';
import { builtInGuest } from '../../src/toolchain/guest.js';
import { systemDisk } from '../support/guest.js';
import { requireCommand } from '../support/host.js';
import { expectClean } from './model.js';

test('the same kernel boots in QEMU and passes big', async (context) => {
  requireCommand(context, 'qemu-system-i386');
  const folder = mkdtempSync(join(tmpdir(), 'inodescope-test-'));
  const { store } = systemDisk();
  writeImage(join(folder, 'fs.img'), store);
  const machine = ['-m', '256', '-display', 'none', '-nic', 'none', '-serial', 'stdio', '-no-reboot'];
  const guest = ['-kernel', builtInGuest().kernelPath, '-drive', 'file=fs.img,index=1,format=raw,cache=unsafe'];
  const qemu = spawn('qemu-system-i386', [...machine, ...guest], { cwd: folder, stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(qemu, 'exit');
  context.onTestFinished(async () => {
    qemu.kill('SIGKILL');
    await exited;
    rmSync(folder, { recursive: true });
  });

  let printed = '';
  for await (const chunk of qemu.stdout) {
    printed += chunk;
    if (printed === '$ ') qemu.stdin.write('big\n');
    else if (/\$ $|panic: .*\n/.test(printed)) break;
  }
  expect(printed).toContain('big: PASSED');

  const image = openImage(join(folder, 'fs.img'));
  expect(expectClean(store).freeBlocks - expectClean(image).freeBlocks).toBe(30_720 + 244);
  image.close();
});
