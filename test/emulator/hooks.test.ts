// Looking at the machine, and being called by it.
import { describe, expect, onTestFinished, test } from 'vitest';
import { ENGINES } from './support/build.js';
import { DIRECTORY, FRAME_A, FRAME_B, guests, KERNEL_STACK, PAGE_A, PAGE_B, UNMAPPED } from './support/scenarios.js';

const built = guests({
  count: '1: inc %eax; here: inc %ebx; jmp 1b',
  accesses: `1: inc %ecx; mov %ecx, PAGE_A; mov %ecx, PAGE_A + 8; mov %ecx, PAGE_A + 4; here_written: mov PAGE_A + 2, %eax
    here_read: jmp 1b`,
  fill: '1: mov $PAGE_A, %edi; mov $1000, %ecx; rep stosl; here: inc %eax; jmp 1b',
  retry: `gate IDT + 14 * 8, KERNEL_CODE, 1f, 0x8e; to_user; here: incl UNMAPPED; int $SYSTEM_CALL
    1: movl $FRAME_C | 7, TABLE + 8; add $4, %esp; iret`,
  interrupted: 'movl $0x40000 | 40, APIC + 0x300; sti; nop; here: nop',
  straddle: 'movl $0x44332211, PAGE_B - 2; movl $0, TABLE + 4; here: jmp here',
});

describe.each(Object.keys(ENGINES))('%s', (engine) => {
  const start = (name: string) => built.start(name, engine);
  const forThisTest = (remove: () => void) => onTestFinished(remove);

  test('a hook stops before its instruction, once for each execution, even in hot code', () => {
    const machine = start('count');
    machine.run(machine.clock + 3000);
    let calls = 0;
    const remove = machine.onExecute(built.address('count'), () => ++calls % 100 === 0);
    for (const rounds of [1100, 1200]) {
      expect(machine.run(machine.clock + 1000).kind).toBe('hook');
      expect([machine.cpu.register('eax'), machine.cpu.register('ebx'), calls]).toEqual([
        rounds,
        rounds - 1,
        rounds - 1000,
      ]);
    }
    remove();
    expect([machine.run(machine.clock + 1000).kind, calls]).toEqual(['time', 200]);
  });

  test('a run that ends at a hooked address leaves the hook to the next', () => {
    const machine = start('count');
    forThisTest(machine.onExecute(built.address('count'), () => true));
    const there = machine.clock + 1;
    const stops = [1, 2, 2].map((ticks) => [machine.run(there - 1 + ticks).kind, machine.clock - there]);
    expect(stops).toEqual([
      ['time', 0],
      ['hook', 0],
      ['time', 1],
    ]);
  });

  test('a hook may remove itself and add another', () => {
    const machine = start('count');
    const calls: string[] = [];
    const remove = machine.onExecute(built.address('count'), () => {
      calls.push('first');
      remove();
      forThisTest(machine.onExecute(built.address('count') + 1, () => void calls.push('second')));
    });
    machine.run(machine.clock + 9);
    expect(calls).toEqual(['first', 'second', 'second', 'second']);
  });

  test('a hook is not called when an interrupt comes first, and twice when its instruction is retried', () => {
    const counts = ['interrupted', 'retry'].map((name) => {
      const machine = start(name);
      let calls = 0;
      forThisTest(machine.onExecute(built.address(name), () => void calls++));
      built.finish(machine);
      return calls;
    });
    expect(counts).toEqual([0, 2]);
  });

  test.each([
    ['write', ['here_written', 'here_written']],
    ['read', ['here_read', 'here_read']],
    ['any', ['here_written', 'here_read']],
  ] as const)('a watch for %s stops after just the instructions that touch its bytes', (kind, labels) => {
    const machine = start('accesses');
    machine.run(machine.clock + 6000);
    forThisTest(machine.onAccess(FRAME_A + 5, 3, kind, () => true));
    const stops = labels.map(() => [machine.run(machine.clock + 100).kind, machine.cpu.register('eip')]);
    expect(stops).toEqual(labels.map((label) => ['hook', built.address('accesses', label)]));
  });

  test('a watch sees a string instruction once, and not an input', () => {
    const machine = start('fill');
    machine.run(machine.clock + 50);
    const seen: number[] = [];
    forThisTest(machine.onAccess(FRAME_A + 2000, 100, 'write', () => void seen.push(machine.cpu.register('eip'))));
    machine.input({ kind: 'memory', physical: FRAME_A + 2000, bytes: Uint8Array.of(1) });
    machine.run(machine.clock + 10);
    expect(seen).toEqual([built.address('fill'), built.address('fill')]);
    expect(() => machine.onAccess(0xfee0_0000, 4, 'any', () => true)).toThrow('only RAM');
  });

  test('a listener hears of each trap, and can stop the machine in the handler', () => {
    const machine = start('retry');
    const traps = [];
    forThisTest(machine.onTrap((trap) => [traps.push(trap), machine.requestStop()]));
    expect(machine.run(machine.clock + 100).kind).toBe('requested');
    expect(traps).toEqual([
      { vector: 14, kind: 'exception', errorCode: 6, fromEip: built.address('retry'), fromCpl: 3 },
    ]);
    expect([machine.cpu.cpl, machine.cpu.kernelStackTop()]).toEqual([0, KERNEL_STACK]);
    expect(machine.clock - machine.instructions).toBe(1);
  });

  test('looking follows the page tables, and leaves no trace', () => {
    const machine = start('straddle');
    const untouched = machine.stateHash();
    expect([machine.translate(PAGE_B + 1), machine.translate(UNMAPPED)]).toEqual([FRAME_B + 1, undefined]);
    expect([machine.readVirtual32(PAGE_A), machine.readVirtual32(0xfee0_0020)]).toEqual([0, undefined]);
    expect([machine.translate(PAGE_A, DIRECTORY), machine.translate(PAGE_A, FRAME_A)]).toEqual([FRAME_A, undefined]);
    expect(machine.stateHash()).toBe(untouched);
    machine.run(machine.clock + 1);
    expect(machine.readVirtual32(PAGE_B - 2)).toBe(0x4433_2211);
    machine.run(machine.clock + 1);
    expect([machine.readVirtual(PAGE_B - 2, 3), machine.readVirtual(PAGE_B - 2, 2)]).toEqual([
      undefined,
      Uint8Array.of(0x11, 0x22),
    ]);
  });

  test.each([0.5, Number.NaN])('running for %f ticks is refused', (ticks) => {
    const machine = start('count');
    expect(() => machine.run(machine.clock + ticks)).toThrow('whole number of ticks');
  });
});
