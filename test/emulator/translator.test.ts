// What the translator remembers along a path must not outlive its truth. Each guest goes round often enough for all its
// paths to be in one region, and only then does the thing that matters.
import { describe, expect, onTestFinished, test } from 'vitest';
import type { Snapshot } from '../../emulator/index.js';
import { WITH_WARM_TRANSLATOR } from './support/build.js';
import { FRAME_A, guests, KERNEL_STACK, PAGE_A, PAGE_B, testScenarios, UNMAPPED } from './support/scenarios.js';

/** ESI counts the rounds down from 40. */
const rounds = (body: string) => `mov $40, %esi; 9: ${body}; dec %esi; jnz 9b`;
const [GENERAL_PROTECTION, PAGE_FAULT] = [13, 14];
/** EBX is the one value, and in the last round the other. No new path is taken for that. */
const atLast = (usual: string, last: string) =>
  `mov $${usual}, %ebx; mov $${last}, %ecx; cmp $1, %esi; cmove %ecx, %ebx`;
const OTHER_DIRECTORY = `mov $DIRECTORY, %esi; mov $0x210000, %edi; mov $1024, %ecx; rep movsl
  movl $0x211007, 0x210004; movl $FRAME_C | 7, 0x211000; movl $1, FRAME_A; movl $100, FRAME_C`;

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
    'a loop reads on into a page that lies elsewhere': [
      'movl $5, PAGE_B; mov $PAGE_B - 400, %edi; 1: add (%edi), %ebx; add $4, %edi; cmp $PAGE_B + 8, %edi; jne 1b',
      { ebx: 5 },
    ],
    'a loop reads a word that is half on the next page': [
      'movl $0x11, PAGE_B; mov $PAGE_B - 400, %edi; 1: mov (%edi), %ebx; inc %edi; cmp $PAGE_B - 1, %edi; jne 1b',
      { ebx: 0x11_0000 },
    ],
    'a loop reads where the loop before it has read, and then writes there': [
      `andb $~2, TABLE + 4; invlpg PAGE_B; mov PAGE_B, %eax; ${rounds(`${atLast('PAGE_A', 'PAGE_B')}
      mov $9, %ecx; 1: dec %ecx; jnz 1b
      mov $9, %ecx; 1: mov (%ebx), %eax; dec %ecx; jnz 1b; mov $9, %ecx; here: mov %eax, (%ebx); dec %ecx; jnz here`)}`,
      { vector: PAGE_FAULT, cr2: PAGE_B, esi: 1 },
    ],
    'an inlined callee reads the mirrored register of the APIC, and then another': [
      `${rounds(`${atLast('APIC + 0x20', 'APIC + 0x20')}; call 1f; ${atLast('APIC + 0x20', 'APIC + 0x30')}; call 1f`)}
      jmp 2f; 1: mov (%ebx), %eax; ret; 2: movzbl %al, %eax`,
      { eax: 0x14 },
    ],
    'CR3 changes between two reads of one address': [
      `${OTHER_DIRECTORY}; ${rounds(`add PAGE_A, %ebx; mov %cr3, %eax; xor $0x210000 ^ DIRECTORY, %eax
      mov %eax, %cr3; add PAGE_A, %ebx; mov $DIRECTORY, %eax; mov %eax, %cr3`)}`,
      { ebx: 40 * 101 },
    ],
    'ltr finds the TSS busy at last': [
      rounds(`${atLast('0x89', '0x8b')}; mov %bl, GDT + TSS_SELECTOR + 5; mov $TSS_SELECTOR, %eax; here: ltr %ax`),
      { vector: GENERAL_PROTECTION, error: 0x28, esi: 1 },
    ],
    'ltr marks the TSS busy, and takes its new base and limit': [
      `movl $KERNEL_STACK - 64, 0x212344 + 4; movl $KERNEL_DATA, 0x212344 + 8
      ${rounds(`${atLast('0x20000067', '0x23440067')}; mov %ebx, GDT + TSS_SELECTOR
      ${atLast('0x8920', '0x8921')}; mov %ebx, GDT + TSS_SELECTOR + 4; mov $TSS_SELECTOR, %eax; ltr %ax`)}
      mov GDT + TSS_SELECTOR + 4, %ebx; to_user; int $SYSTEM_CALL`,
      { ebx: 0x8b21, handlerEsp: KERNEL_STACK - 64 - 28 },
    ],
    'iret restores flags, and at last finds another selector': [
      rounds(`${atLast('KERNEL_CODE', 'KERNEL_DATA')}; push $3; push %ebx; push $1f; here: iret; 1: adc $0, %edx`),
      { vector: GENERAL_PROTECTION, error: 0x10, edx: 39 },
    ],
    'iret sets the trap flag at last': [
      `${rounds(`${atLast('2', '0x102')}; push %ebx; push %cs; push $1f; iret; 1: inc %edx; here:`)}`,
      { vector: 1, edx: 40 },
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
