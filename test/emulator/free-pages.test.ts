// Pages that are only filled and linked, as on a free list, are kept without their bytes. Nobody must be able to tell.
import { describe, expect, onTestFinished, test } from 'vitest';
import { RAM_SIZE } from '../../emulator/memory/arena.js';
import { ENGINES } from './support/build.js';
import { FRAME_A, guests, testScenarios } from './support/scenarios.js';

// Each scenario has a frame of its own, which nothing has touched before.
const onFrame = (number: number) => `movl $${0x80_0000 + number * 4096} | 7, TABLE; invlpg PAGE_A; mov $PAGE_A, %edi`;
const FILL = 'mov $0x01020304, %eax; mov $1024, %ecx; rep stosl';
const LINK = 'movl $0xaabbccdd, PAGE_A';

testScenarios({
  'the link reads back': [`${onFrame(0)}; ${FILL}; ${LINK}; mov PAGE_A, %eax`, { eax: 0xaabb_ccdd }],
  'the filler reads back, and the link stays': [
    `${onFrame(1)}; ${FILL}; ${LINK}; mov PAGE_A + 4092, %eax; mov PAGE_A + 2, %ebx`,
    { eax: 0x0102_0304, ebx: 0x0304_aabb, edi: 0x40_1000, ecx: 0 },
  ],
  'a byte of the link can be changed': [`${onFrame(2)}; ${FILL}; incb PAGE_A; mov PAGE_A, %eax`, { eax: 0x0102_0305 }],
  'a second fill replaces the link': [
    `${onFrame(3)}; ${LINK}; mov $0x77, %al; mov $4096, %ecx; rep stosb; mov PAGE_A, %eax`,
    { eax: 0x7777_7777 },
  ],
  'a fill with words repeats them': [
    `${onFrame(4)}; mov $0x99991234, %eax; mov $2048, %ecx; rep stosw; mov PAGE_A + 8, %eax`,
    { eax: 0x1234_1234 },
  ],
  'a link can count': [
    `${onFrame(5)}; ${FILL}; mov $50, %ecx; 1: incl PAGE_A; loop 1b; mov PAGE_A, %eax`,
    { eax: 0x0102_0336 },
  ],
  'the filler can be run': [
    `${onFrame(6)}; mov $0xc3404040, %eax; mov $1024, %ecx; rep stosl; mov $PAGE_A + 4, %edx; call *%edx`,
    { eax: 0xc340_4043 },
  ],
  'a fill sets the dirty bit': [`${onFrame(7)}; ${FILL}; mov TABLE, %eax`, { eax: 0x80_7067 }],
});

const built = guests({ free: `mov $PAGE_A, %edi; ${FILL}; ${LINK}; here: jmp here` });

describe.each(Object.keys(ENGINES))('%s', (engine) => {
  const firstBytes = (machine) => Buffer.from(machine.readPhysical(FRAME_A, 6)).toString('hex');

  test('snapshots and observers see its content, and looking changes nothing', () => {
    const machine = built.start('free', engine);
    const before = machine.save();
    machine.run(machine.clock + 10);
    const [after, hash] = [machine.save(), machine.stateHash()];
    machine.restore(before);
    const early = machine.stateHash();
    machine.restore(after);
    expect([firstBytes(machine), machine.stateHash()]).toEqual(['ddccbbaa0403', hash]);
    machine.restore(before);
    expect([firstBytes(machine), machine.stateHash()]).toEqual(['000000000000', early]);
    machine.run(after.clock);
    expect(machine.stateHash()).toBe(hash);
  });
});

test('a watch sees the fill of an untouched page', () => {
  const machine = guests({ fill: `mov $PAGE_A, %edi; ${FILL}; here: jmp here` }).start('fill');
  onTestFinished(machine.onAccess(FRAME_A + 100, 1, 'write', () => true));
  expect(machine.run(machine.clock + 10).kind).toBe('hook');
});

test('neither a watch at the top of RAM nor the mirrored APIC register leaves a trace in unused RAM', () => {
  const machine = built.start('free');
  onTestFinished(machine.onAccess(RAM_SIZE - 4096, 4096, 'any', () => true));
  const zeros = new Uint8Array(1 << 20);
  const changed = [];
  for (let at = 16 << 20; at < 80 << 20; at += zeros.length)
    if (Buffer.compare(machine.readPhysical(at, zeros.length), zeros) !== 0) changed.push(at);
  expect(changed).toEqual([]);
});
