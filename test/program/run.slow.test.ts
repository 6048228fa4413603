import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../src/support/paths.js';
import { builtInGuest } from '../../src/toolchain/guest.js';
import { cliInScratchFolder } from '../support/cli.js';
import { requireCommand } from '../support/host.js';

const { folder, inodescope } = cliInScratchFolder();
const MKFS = packagePath('kernel', 'mkfs', 'mkfs.c');
const HEADERS = ['assert', 'fcntl', 'stdio', 'stdlib', 'unistd'].map((name) => `#include <${name}.h>\n`).join('');

/** `body` is main's, and begins at line 7. */
function run(name: string, body: string, ...words: string[]) {
  writeFileSync(join(folder, `${name}.c`), `${HEADERS}int main(int argc, char **argv) {\n${body}\n}\n`);
  return inodescope('run', '--program', `${name}.c`, ...words);
}

describe.concurrent('run --program', () => {
  test('our C mkfs makes the very image of "inodescope mkfs", which passes fsck and boots', async () => {
    cpSync(join(builtInGuest().folder, 'bin'), join(folder, 'bin'), { recursive: true });
    const large = Buffer.from(Uint32Array.from({ length: (16_385 * 512) / 4 + 1 }, (_, index) => index).buffer);
    const names = Array.from({ length: 30 }, (_, index) => `_note${index}`);
    for (const name of names) writeFileSync(join(folder, name), `this is ${name}\n`);
    writeFileSync(join(folder, 'large'), large);
    const files = [...builtInGuest().programs.map(({ name }) => `bin/${name}`), 'large', ...names];

    const made = await inodescope('run', '--program', MKFS, '--save', 'c.img', '--', 'fs.img', ...files);
    expect(made).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^fs.img: \d+ blocks in use\n$/),
      stderr: '',
    });
    expect(existsSync(join(folder, 'fs.img'))).toBe(false);
    await inodescope('mkfs', 'ts.img', ...files);
    expect(readFileSync(join(folder, 'c.img')).equals(readFileSync(join(folder, 'ts.img')))).toBe(true);
    expect((await inodescope('fsck', 'c.img')).stdout).toMatch(/\nclean\n$/);
    const { stdout } = await inodescope('run', '--disk', 'c.img', '-c', 'cat note29', '-c', 'peek large 8389120 4');
    expect(stdout).toMatch(/this is _note29\n.*80 00 20 00/s);
  });

  test("the library gives the results of the host's", async (context) => {
    requireCommand(context, 'gcc');
    mkdirSync(join(folder, 'folder'));
    for (const name of ['given', 'folder/a', 'folder/long name']) writeFileSync(join(folder, name), 'line 1\nline 2\n');
    const source = packagePath('test', 'program', 'library.c');
    const emulated = await inodescope('run', '--program', source, '--', '-x', 'two words', '');
    expect(readFileSync(join(folder, 'given'), 'utf8')).toBe('line 1\nline 2\n');
    execFileSync('gcc', ['-w', '-o', 'library', source, '-lm'], { cwd: folder });
    const stdout = execFileSync(join(folder, 'library'), ['-x', 'two words', ''], { cwd: folder, encoding: 'utf8' });
    expect(emulated).toEqual({ status: 0, stdout, stderr: '' });
  });

  test('no path leads out of the folder, and none tells what is there', async () => {
    symlinkSync(packagePath('package.json'), join(folder, 'link'));
    const paths = [packagePath('package.json'), '../absent', 'link'];
    const { stdout, stderr } = await run(
      'reader',
      'for (int i = 1; i < argc; i++) printf("%d ", open(argv[i], O_RDONLY));\nprintf("%d", read(open("link", O_RDWR | O_CREAT), argv[1], 1));',
      ...['--', ...paths],
    );
    expect(stdout).toBe('-1 -1 -1 0');
    for (const path of paths) {
      expect(stderr).toContain(`may not read ${path}: it can read only files in the current folder and below`);
    }
  });

  test.for([
    ['spin', 'for (;;);', /never ends: it is in a loop that changes nothing, in main \(spin.c:7\)/],
    ['count', 'for (long long i = 0;; i++);', /has not ended after 5 billion instructions.*in main \(count.c:7\)/],
    [
      'data',
      'static char x[65536] = {1, [4096] = 1}; for (int fd = creat("out", 0);;) write(fd, x, 8192);',
      /writes without end.* 256 MiB/,
    ],
    [
      'zeros',
      'for (int fd = creat("out", 0);; lseek(fd, 1 << 20, SEEK_CUR)) write(fd, "", 1);',
      /writes without end.*out would reach the limit of 4 GiB/,
    ],
    ['chatter', 'for (;;) printf("%999d", 0);', /prints without end.* 16 MiB/],
    ['null', 'return *argv[argc];', /bad access to address 0x0, in main \(null.c:7\)/],
    ['deep', 'return main(argc, argv);', /overflows its stack/],
    ['zero', 'return 1 / (argc - 1);', /divides by zero, in main \(zero.c:7\)/],
    ['doubt', 'assert(argc > 1);', /stops at assert\(argc > 1\), in main \(doubt.c:7\)/],
    ['twice', 'char *p = malloc(1); free(p);\nfree(p);', /is free already.*twice.c:8/],
    ['three', 'exit(3);', /exits with status 3, in main \(three.c:7\)/],
  ] as const)('%s ends with its reason', async ([name, body, message]) => {
    expect(await run(name, body)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  });

  test.for([
    ['forks', 'fork();', /forks.c uses fork, which neither it nor inodescope's C library defines/],
    ['listens', '#include <sys/socket.h>\nlisten(3, 1);', /uses listen,/],
    ['maps', '#include <sys/mman.h>\nmmap(0, 1, PROT_READ);', /maps.c:8.*PROT_READ.*has no <sys\/mman.h>/s],
    ['typo', 'return 1 +;', /typo.c:7:\d+: error: expected expression/],
  ] as const)('%s is refused by name', async ([name, body, message]) => {
    expect(await run(name, body)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });

  test('--save stores the largest file at its exact size, and says what it leaves out', async () => {
    const body = 'write(creat("small", 0), "a", 1); pwrite(creat("big", 0), "end", 3, 1000);';
    const { stderr } = await run('two', body, '--save', 'two.out');
    expect(statSync(join(folder, 'two.out')).size).toBe(1003);
    expect(stderr).toMatch(/^inodescope: small \(1 byte\) was written in memory only/);
  });
});
