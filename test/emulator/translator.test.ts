// What the translator remembers along a path must not outlive its truth. Each guest goes round often enough for all its
// paths to be in one region, and only then does the thing that matters.
import { describe, expect, onTestFinished, test } from 'vitest';
import type { Snapshot } from '../../emulator/index.js';
import { WITH_WARM_TRANSLATOR } from './support/build.js';
import { FRAME_A, guests, PAGE_A, testScenarios, UNMAPPED } from './support/scenarios.js';

/** ESI counts the rounds down from 40. */
const rounds = (body: string) => `mov $40, %esi; 9: ${body}; dec %esi; jnz 9b`;
const PAGE_FAULT = 14;

/** Two paths part and meet. The one or the other does something, in the rounds in which ESI is odd. */
const ON_ONE_PATH = {
  first: (what: string) => `test $1, %esi; jnz 1f; jmp 2f; 1: ${what}; 2:`,
  second: (what: string) => `test $1, %esi; jz 2f; ${what}; 2:`,
};

const meetings = Object.entries(ON_ONE_PATH).flatMap(([which, sometimes]) => [
  [
    `a pushed constant is changed through a pointer on the ${which} of two paths`,
    [rounds(`push $1; mov %esp, %eax; ${sometimes('incl (%eax)')} pop %ecx; add %ecx, %ebx`), { ebx: 60 }],
  ],
  [
    `a page that the ${which} of two paths checks is missing on the other`,
    [
      rounds(`${sometimes('mov PAGE_A, %eax')} here: mov PAGE_A + 4, %eax
        cmp $5, %esi; jne 3f; movl $0, TABLE; invlpg PAGE_A; 3: nop`),
      { vector: PAGE_FAULT, cr2: PAGE_A + 4, esi: 4 },
    ],
  ],
]);

testScenarios(
  {
    ...Object.fromEntries(meetings),
    'a loop runs through more pages of code than are kept decoded': [
      `mov $0x210000, %edi; 1: movl $0xffae943, (%edi); movw $0, 4(%edi); add $0x1000, %edi; cmp $0x33c000, %edi; jne 1b
      movb $0xc3, (%edi); mov $3, %esi; 2: mov $0x210000, %eax; call *%eax; dec %esi; jnz 2b`,
      { ebx: 900 },
      'In QEMU the guests run one after another, and this one fills the memory that they share.',
    ],
    'a saved EBP is changed through a pointer': [
      rounds(`push %ebp; mov %esp, %ebp; push %ebp; mov %esp, %eax; addl $8, (%eax); pop %ebp
      add %ebp, %ebx; sub %esp, %ebx; pop %ebp`),
      { ebx: 320 },
    ],
    'a fixed address runs over the end of a page that was checked': [
      `movl $0x11223344, PAGE_B; ${rounds('mov PAGE_B - 8, %eax; mov PAGE_B - 2, %eax; shr $16, %eax; add %eax, %ebx')}`,
      { ebx: 40 * 0x3344 },
    ],
    'a loop pops its way to a missing page': [
      'to_user; mov $UNMAPPED - 400, %esp; 1: inc %eax; here: pop %ebx; jmp 1b',
      { vector: PAGE_FAULT, cr2: UNMAPPED, eax: 101 },
    ],
  },
  WITH_WARM_TRANSLATOR,
);

const built = guests({
  writes: '1: incl PAGE_A; here: incl PAGE_A + 4; jmp 1b',
  enables: '1: cli; sti; here: nop; jmp 1b',
});

describe.each(Object.keys(WITH_WARM_TRANSLATOR))('%s, in a hook', (engine) => {
  /** Runs until the hook has been called for the 20th time, and a little longer. */
  function atTwentiethCall(name: string, action: (machine) => void) {
    const machine = built.start(name, engine);
    let calls = 0;
    onTestFinished(machine.onExecute(built.address(name), () => void (++calls === 20 && action(machine))));
    machine.run(machine.clock + 200);
    return machine;
  }

  test('a new watch sees the very next write', () => {
    const seen: number[] = [];
    atTwentiethCall('writes', (machine) =>
      onTestFinished(
        machine.onAccess(FRAME_A + 4, 4, 'write', () => void seen.push(machine.readVirtual32(PAGE_A + 4))),
      ),
    );
    expect(seen.slice(0, 2)).toEqual([20, 21]);
  });

  test('a snapshot just after sti still holds interrupts off', () => {
    let saved: Snapshot;
    const machine = atTwentiethCall('enables', (it) => {
      saved = it.save();
    });
    machine.restore(saved);
    const inHook = machine.stateHash();
    const reference = built.start('enables');
    reference.run(saved.clock);
    expect(inHook).toBe(reference.stateHash());
  });
});
