// The emulators that inodescope is compared with. Each is a child process whose standard streams are the guest's
// serial port, booted from the same kernel file with a fresh copy of the same disk.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, truncateSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { openImage, writeImage } from '../../mkfs/index.js';
import type { Run } from './inodescope.js';
import type { Bench } from './row.js';
import { peakMiB } from './usage.js';
import { requireVerdict, type Workload } from './workloads.js';

export interface Rival {
  name: string;
  version(): string | undefined;
  /** Why it cannot run on this host; undefined if it can. */
  lacks(bench: Bench): string | undefined;
  command(bench: Bench, workload: Workload): string[];
}

const QEMU = 'qemu-system-i386';
const PROMPT = '$ ';
const BOOT_SECONDS = 30;
const BIOS_FOLDERS = ['/usr/share/seabios', '/usr/share/qemu', '/usr/local/share/qemu', '/opt/homebrew/share/qemu'];

const qemu: Rival = {
  name: 'QEMU',
  version: () => /version (\S+)/.exec(spawnSync(QEMU, ['--version'], { encoding: 'utf8' }).stdout ?? '')?.[1],
  lacks: () => (qemu.version() ? undefined : `${QEMU} is not installed`),
  command({ scratch }, workload) {
    const [blank, copy] = ['blank.img', 'qemu.img'].map((name) => join(scratch, name));
    writeFileSync(blank, '');
    truncateSync(blank, 2 ** 20);
    const original = openImage(workload.disk);
    writeImage(copy, original);
    original.close();
    const drives = [blank, copy].flatMap((file, index) => [
      '-drive',
      `file=${file.replaceAll(',', ',,')},index=${index},media=disk,format=raw,cache=unsafe`,
    ]);
    const machine = '-accel tcg -smp 1 -m 256 -display none -monitor none -nic none -no-reboot -serial stdio';
    return [QEMU, ...machine.split(' '), '-kernel', workload.kernel, ...drives];
  },
};

function findBios({ bios }: Bench): string | undefined {
  return (bios ? [bios] : BIOS_FOLDERS.map((folder) => join(folder, 'bios.bin'))).find((path) => existsSync(path));
}

const v86: Rival = {
  name: 'v86',
  version: () => createRequire(import.meta.url)('v86/package.json').version,
  lacks: (bench) => (findBios(bench) ? undefined : "its package has no BIOS: give SeaBIOS's bios.bin with --bios"),
  command(bench, { kernel, disk }) {
    return [process.execPath, fileURLToPath(new URL('v86-process.js', import.meta.url)), findBios(bench), kernel, disk];
  },
};

export const RIVALS = [qemu, v86];

export function chosenRivals(bench: Bench): Rival[] {
  return RIVALS.filter(({ name }) => bench.rivals.includes(name.toLowerCase()));
}

interface Booted {
  pid: number;
  /** When the process was started. */
  start: number;
  /** Types a line, and resolves with the whole console at the next prompt. */
  enter(line: string): Promise<string>;
}

/** Boots the guest to its first prompt, and ends the emulator once `use` is done. */
export async function withRival<T>(rival: Rival, bench: Bench, workload: Workload, use: (guest: Booted) => Promise<T>) {
  const [program, ...args] = rival.command(bench, workload);
  const start = performance.now();
  const child = spawn(program, args);
  const closed = once(child, 'close');
  let console = '';
  let errors = '';
  let onOutput = () => {};
  child.stderr.on('data', (bytes) => {
    errors += bytes;
  });
  child.stdout.on('data', (bytes) => {
    console += bytes.toString('latin1');
    onOutput();
  });

  function nextPrompt(seconds: number): Promise<string> {
    let timer: NodeJS.Timeout;
    return new Promise<string>((resolve, reject) => {
      const fail = (what: string) => {
        const said = errors.trim().split('\n').at(-1) || console;
        reject(new Error(`${what}; its last words: ${JSON.stringify(said.slice(-120))}`));
      };
      timer = setTimeout(() => fail(`no prompt within ${seconds} s`), seconds * 1000);
      closed.then(() => fail('it ended before the prompt'), reject);
      onOutput = () => {
        if (console.endsWith(PROMPT)) resolve(console);
        else if (/panic: .*\n/.test(console.slice(-400))) fail('the guest panicked');
      };
    }).finally(() => clearTimeout(timer));
  }

  try {
    await nextPrompt(BOOT_SECONDS);
    const enter = (line: string) => {
      child.stdin.write(`${line}\n`);
      return nextPrompt(bench.timeout);
    };
    return await use({ pid: child.pid, start, enter });
  } finally {
    child.kill('SIGKILL');
    await closed;
  }
}

/** The clock stops at the prompt: a rival is not charged for shutting down. */
export function runRival(rival: Rival, bench: Bench, workload: Workload): Promise<Run & { console: string }> {
  return withRival(rival, bench, workload, async ({ pid, start, enter }) => {
    const console = await enter(workload.line);
    const seconds = (performance.now() - start) / 1000;
    requireVerdict(workload, rival.name, console);
    return { seconds, peakMiB: peakMiB(pid), console };
  });
}
