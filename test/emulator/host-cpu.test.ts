// Every instruction form that ring 3 can use gives the same registers, memory, flags and exceptions on both engines as
// on a reference that runs the same bytes.
//
//   the host CPU, in a 32-bit program   every form, on a host that runs such programs
//   the host CPU, in a 64-bit program   otherwise: the forms that mean the same in both modes, with flat segments and
//                                       32-bit addresses. No decimal, far or segment forms, and no 32-bit stack.
//   QEMU                                every form that it has, except where host/references.ts says that it is lax
import { describe, expect, test } from 'vitest';
import { decode } from '../../emulator/cpu/decoder.js';
import { requireHost } from '../support/host.js';
import { type Trial, trialsOf } from './host/cases.js';
import { definedPartOf, isDefined, secondOpinion } from './host/defined.js';
import { EmulatedUser } from './host/on-emulator.js';
import { hostCpu, qemu } from './host/references.js';
import { type Outcome, RESERVED, RESERVED_SIZE, SEGMENTS, SELECTORS, STATE_NAMES } from './host/world.js';
import { ENGINES, hex } from './support/build.js';
import { ALL_FORMS, CS } from './support/encoder.js';
import { EFFORT, FIRST_SEED, Random } from './support/random.js';

const ENCODINGS_PER_FORM = 10 * EFFORT;
const STATES_PER_ENCODING = 4;

/** protection.test.ts and system.test.ts have these. */
const LEFT_OUT = {
  "shows the host's own tables, or is trapped by it": 'sgdt sidt sldt str smsw',
  'differs from one CPU and moment to the next': 'cpuid rdtsc rdpmc',
  'is for ring 0, and a hypervisor decides how it fails in ring 3':
    'lgdt lidt lldt ltr lmsw invlpg clts invd readControl writeControl readDebug writeDebug rdmsr wrmsr',
  'raises a trap that hypervisors pass on with different return addresses': 'int1',
};
const ALWAYS_TRAPS = 'int int3 hlt cli sti in out ins outs'.split(' ');
const leftOut = Object.values(LEFT_OUT).flatMap((names) => names.split(' '));
const forms = ALL_FORMS.filter(({ mnemonic }) => !leftOut.includes(mnemonic));

const random = new Random(FIRST_SEED);
const generated = forms.flatMap((form) => trialsOf(random, form, ENCODINGS_PER_FORM, STATES_PER_ENCODING));

function describeDifference(trial: Trial, host: Record<string, string>, ours: Record<string, string>): string[] {
  const names = Object.keys(host).filter((name) => host[name] !== ours[name]);
  if (names.length === 0) return [];
  const before = STATE_NAMES.map((name, index) => `${name}=${hex(trial.state[index])}`).join(' ');
  const differences = names.map((name) => `${name} is ${ours[name]}, should be ${host[name]}`).join('; ');
  return [`${trial.encoding.form.name} [${Buffer.from(trial.bytes).toString('hex')}] ${differences}; from ${before}`];
}

test('the decoder and iced-x86 agree on the length of every generated instruction', () => {
  const valid = generated.filter(({ encoding: { form, prefixes, rm, reg } }, index) => {
    const isInvalid = (form.operands.includes('M') && rm !== undefined) || (form.operands.includes('S') && reg > 5);
    const loadsCs = form.mnemonic === 'loadSegment' && reg === CS;
    return index % STATES_PER_ENCODING === 0 && !isInvalid && !loadsCs && !prefixes.includes(0xf0);
  });
  const disagreements = valid.filter(({ bytes, state }) => {
    const size = state[SELECTORS + CS] === SEGMENTS.code16.selector ? 2 : 4;
    const lengths = [decode((index) => bytes[index], size).length, secondOpinion(bytes, size * 8).length];
    return lengths.some((length) => length !== bytes.length);
  });
  expect(valid.length).toBeGreaterThan(forms.length * 7);
  expect(disagreements.map(({ bytes }) => Buffer.from(bytes).toString('hex'))).toEqual([]);
});

test('only forms that exist are left out', () => {
  expect(leftOut.filter((mnemonic) => !ALL_FORMS.some((form) => form.mnemonic === mnemonic))).toEqual([]);
});

let ourResults: { trial: Trial; outcomes: Outcome[] }[] | undefined;
let translated: number[];

/** The trials with a defined outcome, and each engine's. */
function onEngines() {
  if (ourResults) return ourResults;
  const users = Object.values(ENGINES).map((options) => new EmulatedUser(options));
  ourResults = generated
    .map((trial) => ({ trial, outcomes: users.map((user) => user.run(trial)) }))
    .filter(({ trial, outcomes: [ours] }) => {
      // A stray access could reach the runner's own memory.
      const strays = ours.vector === 14 && (ours.cr2 - RESERVED) >>> 0 >= RESERVED_SIZE;
      return !strays && isDefined(trial, ours);
    });
  translated = users.map(({ machine }) => machine.translatedInstructions);
  return ourResults;
}

test('both engines give the same outcomes, undefined flags included', () => {
  const differing = onEngines().filter(({ outcomes: [one, other] }) => JSON.stringify(one) !== JSON.stringify(other));
  expect(differing.slice(0, 3)).toEqual([]);
  expect(onEngines().length).toBeGreaterThan(generated.length * 0.95);
  // The translator leaves segments, 16-bit addresses, faults and rare instructions to the interpreter.
  expect(translated[0]).toBe(0);
  expect(translated[1]).toBeGreaterThan(generated.length * 0.5);
});

describe.each([hostCpu(), qemu()].map((reference) => [reference.name, reference]))('%s', (_, reference) => {
  test('agrees with both engines on every form that it knows', (context) => {
    requireHost(context, !reference.obstacle, reference.obstacle);
    const judged = onEngines().filter(
      ({ trial, outcomes }) => reference.knows(trial.encoding.form) && reference.judges(trial, outcomes[0]),
    );
    const expected = reference.run(judged.map(({ trial }) => trial));
    const differences = judged.flatMap(({ trial, outcomes }, index) => {
      const definedPart = definedPartOf(trial);
      const wanted = definedPart(expected[index]);
      return outcomes.flatMap((ours) => describeDifference(trial, wanted, definedPart(ours))).slice(0, 1);
    });
    expect(differences.slice(0, 10)).toEqual([]);

    const ended = judged.filter(
      ({ trial }, index) => expected[index].vector === undefined || ALWAYS_TRAPS.includes(trial.encoding.form.mnemonic),
    );
    const covered = new Set(ended.map(({ trial }) => trial.encoding.form));
    expect(forms.filter((form) => reference.knows(form) && !covered.has(form)).map(({ name }) => name)).toEqual([]);
    expect(expected.map(({ vector }) => vector)).toEqual(expect.arrayContaining([0, 6, 14]));
  });
});
