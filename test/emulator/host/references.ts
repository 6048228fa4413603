// The CPUs that the emulator is compared with, and which trials each of them can judge.
//
// The host's CPU judges everything if the host runs 32-bit programs. Some x86 hosts run only 64-bit ones: there it
// judges the instructions that mean the same in both modes, and the others have only QEMU's word.
import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, inTemporaryFolder, QEMU, runQemu } from '../support/build.js';
import { CS, type Form } from '../support/encoder.js';
import type { Trial } from './cases.js';
import { OUTCOME_BYTES, PC, pack, pcRunner, unpack } from './records.js';
import { type Outcome, SEGMENTS, SELECTORS } from './world.js';

export interface Reference {
  name: string;
  /** Why it is not to be had here. */
  obstacle?: string;
  knows(form: Form): boolean;
  /** `ours` is the emulator's outcome. */
  judges(trial: Trial, ours: Outcome): boolean;
  run(trials: Trial[]): Outcome[];
}

const LOCK = 0xf0;

const isFlat = ({ state }: Trial): boolean =>
  state.slice(SELECTORS).every((selector, index) => selector === SEGMENTS[index === CS ? 'flatCode' : 'flat'].selector);

function linuxProgram(bits: 32 | 64) {
  const { elf } = build('runner.c', '#include "runner-linux.c"', bits);
  const lead = bits === 64 ? 1 : 0;
  return (trials: Trial[]) =>
    inTemporaryFolder((folder) => {
      const [program, input, output] = ['runner', 'cases', 'outcomes'].map((name) => join(folder, name));
      writeFileSync(program, elf, { mode: 0o755 });
      writeFileSync(input, pack(trials, lead));
      const files = [openSync(input, 'r'), openSync(output, 'w')];
      const { status, signal, error } = spawnSync(program, {
        cwd: folder,
        stdio: [...files, 'ignore'],
        timeout: 300_000,
      });
      for (const file of files) closeSync(file);
      if (status !== 0) throw new Error(`the ${bits}-bit runner ended with ${error?.message ?? signal ?? status}`);
      return unpack(readFileSync(output), trials, lead);
    });
}

const OTHER_IN_64_BIT_MODE =
  /Segment|Selector|Far|Pointer|^(pusha|popa|bound|arpl|daa|das|aa.|salc|enter|leave|call|i?ret|int.?|lar|lsl|ver.)$/;
const NEEDS_PRIVILEGE = /^(hlt|cli|sti|ins?|outs?)$/;

const IN_64_BIT_MODE = {
  knows: ({ opcode, mnemonic, operands }: Form) =>
    !OTHER_IN_64_BIT_MODE.test(mnemonic) &&
    !NEEDS_PRIVILEGE.test(mnemonic) &&
    !(opcode >> 4 === 4 || opcode === 0x82 || (mnemonic === 'jmp' && operands[0] === 'Ev')),
  judges(trial: Trial) {
    const { form, addressSize, operandSize, segment, address } = trial.encoding;
    const isRipRelative = address?.isBareModRm;
    const operandSizeFits = /^(push|pop)/.test(form.mnemonic)
      ? operandSize === 2
      : operandSize === 4 || !trial.branches;
    return isFlat(trial) && addressSize === 4 && segment !== CS && !isRipRelative && operandSizeFits;
  },
};

export function hostCpu(): Reference {
  const everything = { knows: () => true, judges: () => true };
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    return { name: 'the host CPU', obstacle: 'the host is not x86-64 Linux', ...everything, run: () => [] };
  }
  const run = linuxProgram(32);
  try {
    run([]);
    return { name: 'the host CPU, in a 32-bit program', ...everything, run };
  } catch {
    return { name: 'the host CPU, which runs only 64-bit programs', ...IN_64_BIT_MODE, run: linuxProgram(64) };
  }
}

const QEMU_BATCH = 100_000;

function runInQemu(trials: Trial[]): Outcome[] {
  if (trials.length > QEMU_BATCH) return [trials.slice(0, QEMU_BATCH), trials.slice(QEMU_BATCH)].flatMap(runInQemu);
  return inTemporaryFolder((folder) => {
    const file = join(folder, 'ram');
    const ram = Buffer.alloc(PC.size);
    ram.set(pack(trials), PC.input);
    writeFileSync(file, ram);
    const backend = `memory-backend-file,id=ram,size=${PC.size},mem-path=${file},share=on`;
    runQemu(pcRunner().elf, ['-m', `${PC.size}B`, '-object', backend, '-machine', 'memory-backend=ram']);
    return unpack(readFileSync(file).subarray(PC.output, PC.output + trials.length * OUTCOME_BYTES), trials);
  });
}

/** Where QEMU 7.2 departs from the manuals. protection.test.ts has cases worked out by hand for these. */
function qemuIsLax(trial: Trial, { vector, error }: Outcome): boolean {
  const { form, segment, prefixes, immediates } = trial.encoding;
  // It takes a large `ret` count as negative.
  if (/^ret/.test(form.mnemonic) && immediates[0] & 0x8000) return true;
  // It has no register form of the prefetch hints.
  if (form.opcode === 0x0f18 && !trial.encoding.address) return true;
  // It lets most misplaced LOCKs pass.
  if (vector === 6) return prefixes.includes(LOCK);
  // It begins an update with a plain read, and `enter` does not probe the new top of the stack.
  if (vector === 14) return (error & 2) !== 0 && !/^(mov|movs|stos|setcc|push|pushf|call)$/.test(form.mnemonic);
  // It checks neither the limit nor the type of a segment on access.
  const meetsSegment = !isFlat(trial) || segment === CS || /Far|iret/.test(form.mnemonic);
  return (vector === 12 || vector === 13) && error === 0 && meetsSegment && !NEEDS_PRIVILEGE.test(form.mnemonic);
}

export function qemu(): Reference {
  return {
    name: 'QEMU',
    obstacle: spawnSync(QEMU, ['--version']).status === 0 ? undefined : `${QEMU} is not installed`,
    // It lacks the second encoding of `test`.
    knows: ({ mnemonic, extension }) => !(mnemonic === 'test' && extension === 1),
    judges: (trial, ours) => !qemuIsLax(trial, ours),
    run: runInQemu,
  };
}
