// Segments, rings, gates and I/O permission. A descriptor's type is its access byte (0x92 writable data, 0x9a readable
// code, +0x60 for ring 3, without 0x80 absent), plus 0x4000 for 32 bits and 0x8000 for a limit in pages.
import { describe } from 'vitest';
import { KERNEL_STACK, SPARE, SPARE2, testScenarios, USER_STACK } from './support/scenarios.js';

const gp = (error = 0) => ({ vector: 13, error });
const UNCHECKED = 'it checks no segment on access';
const spare = (type: number, limit = 0xff, base = 'FRAME_A') => `descriptor GDT + SPARE, ${base}, ${limit}, ${type}`;
const inFs = (type: number, limit = 0xff) => `${spare(type, limit)}; load fs, SPARE`;
const flatSpare = (type: number) => spare(0xc000 | type, 0xf_ffff, '0');

describe('segments', () =>
  testScenarios({
    'the base is added': [`${inFs(0x4092)}; movl $6, FRAME_A + 0xfc; mov %fs:0xfc, %eax`, { eax: 6 }],
    'base and offset wrap at 4 GiB': [
      `${spare(0xc092, 0xf_ffff, '0x80000000')}; load fs, SPARE; movl $6, FRAME_A; mov %fs:0x80000000 + FRAME_A, %eax`,
      { eax: 6 },
    ],
    'the last byte of an access must be within the limit': [
      `${inFs(0x4092)}; here: mov %fs:0xfd, %eax`,
      gp(),
      UNCHECKED,
    ],
    'a limit can count pages': [`${inFs(0xc092, 0)}; mov %fs:0xffc, %eax; here: mov %fs:0x1000, %al`, gp(), UNCHECKED],
    'an expand-down segment starts above its limit': [
      `${inFs(0x4096)}; mov %fs:0x100, %al; here: mov %fs:0xff, %al`,
      gp(),
      UNCHECKED,
    ],
    'a 16-bit expand-down segment ends at 64 KiB': [
      `${inFs(0x96)}; mov %fs:0xfffe, %ax; here: mov %fs:0xffff, %ax`,
      gp(),
      UNCHECKED,
    ],
    'read-only data cannot be written': [
      `${flatSpare(0x90)}; load fs, SPARE; mov %fs:PAGE_A, %eax; here: incl %fs:PAGE_A`,
      gp(),
      UNCHECKED,
    ],
    'code cannot be written': ['mov %cs:PAGE_A, %eax; here: mov %eax, %cs:PAGE_A', gp(), UNCHECKED],
    'execute-only code cannot be read': [
      `${flatSpare(0x98)}; ljmp $SPARE, $here; here: mov %cs:PAGE_A, %eax`,
      gp(),
      UNCHECKED,
    ],
    'a null selector loads, and faults on use': ['load ds, 0; here: mov PAGE_A, %eax', { ...gp(), ds: 0 }, UNCHECKED],
    'a string instruction stops at the limit': [
      `${spare(0x4092)}; load es, SPARE; mov $100, %ecx; here: rep stosl`,
      { ...gp(), ecx: 36, edi: 0x100 },
      UNCHECKED,
    ],
    "the stack's limit gives a stack fault": [
      `${spare(0x40f2)}; to_user; load ss, SPARE | 3; mov $4, %esp; push %eax; here: push %eax`,
      { vector: 12, error: 0, esp: 0 },
      UNCHECKED,
    ],
    'a jump past the limit of CS faults at the jump': [
      `${spare(0xc09a, 0x1ff, '0')}; ljmp $SPARE, $here; here: jmp PAGE_A`,
      { ...gp(), cs: SPARE },
      UNCHECKED,
    ],
    'a far jump past the limit faults': [`${spare(0x409a)}; here: ljmp $SPARE, $0x100`, gp(), 'it names the selector'],
    'a loaded segment outlives its descriptor': [
      `${inFs(0x4092)}; movl $0, GDT + SPARE + 4; movl $6, FRAME_A; mov %fs:0, %eax`,
      { eax: 6 },
    ],
    'loading sets the accessed bit': [`${inFs(0x4092)}; mov GDT + SPARE + 5, %al`, { eax: 0x93 }],
    'a selector past the table faults': ['mov $GDT_SIZE + 3, %eax; here: mov %eax, %ds', gp(0x40)],
    'absent data is not present': [
      `${spare(0x12)}; mov $SPARE, %eax; here: mov %eax, %ds`,
      { vector: 11, error: SPARE },
    ],
    'an absent stack is a stack fault': [
      `${spare(0x12)}; mov $SPARE, %eax; here: mov %eax, %ss`,
      { vector: 12, error: SPARE },
    ],
    'the stack cannot be null': ['here: mov %eax, %ss', gp()],
    "the stack must be this ring's": ['mov $USER_DATA, %eax; here: mov %eax, %ss', gp(0x20)],
    'a TSS is no data': ['mov $TSS_SELECTOR, %eax; here: mov %eax, %ds', gp(0x28)],
    "the selector's own level counts": ['mov $KERNEL_DATA | 3, %eax; here: mov %eax, %ds', gp(0x10)],
    'an LDT holds descriptors': [
      `${spare(0x82, 15)}; descriptor FRAME_A + 8, FRAME_C, 3, 0x92; mov $SPARE, %eax; lldt %ax; load fs, 12
       movl $6, FRAME_C; mov %fs:0, %ebx; sldt %ecx; mov $20, %eax; here: mov %eax, %fs`,
      { ...gp(20), ebx: 6, ecx: SPARE },
    ],
    'without an LDT its selectors fault': ['mov $12, %eax; here: mov %eax, %ds', gp(12)],
    'a loaded TSS is busy': ['str %eax; mov GDT + TSS_SELECTOR + 5, %bl; here: ltr %ax', { ...gp(0x28), ebx: 0x8b }],
    'the table registers read back, in any ring': [
      'to_user; sgdt PAGE_A; sidt PAGE_B; mov PAGE_A, %ax; mov PAGE_A + 2, %ebx; mov PAGE_B, %cx; mov PAGE_B + 2, %edx',
      { eax: 0x3f, ebx: 0x20_0000, ecx: 0x7ff, edx: 0x20_1000 },
    ],
  }));

const CALL_GATE = 'gate GDT + SPARE, KERNEL_CODE, 1f';
const allowPorts = (byte: number, bits: number) => `movw $104, TSS + 102; movw $${bits}, TSS + 104 + ${byte}`;

describe('rings and gates', () =>
  testScenarios({
    "a trap from ring 3 moves to the TSS's stack": [
      'to_user 0x8d7; int $SYSTEM_CALL; here:',
      {
        cs: 0x1b,
        ss: 0x23,
        esp: USER_STACK,
        eflags: 0x8d7,
        handlerSs: 0x10,
        handlerEsp: KERNEL_STACK - 28,
        error: undefined,
      },
    ],
    'a trap in ring 0 stays on its stack': ['mov $PAGE_B, %esp', { cs: 8, handlerEsp: 0x40_1000 - 20 }],
    'an interrupt gate clears IF': ['sti', { eflags: 0x202, handlerFlags: 2 }],
    'a trap gate leaves IF': ['movb $0xef, IDT + SYSTEM_CALL * 8 + 5; sti', { handlerFlags: 0x202 }],
    "ring 3 cannot use ring 0's vectors": ['to_user; here: int $14', gp(14 * 8 + 2)],
    'an absent gate is not present': ['movb $0x0e, IDT + 50 * 8 + 5; here: int $50', { vector: 11, error: 50 * 8 + 2 }],
    'a vector past the IDT faults': [
      'movw $50 * 8 + 6, PAGE_A; movl $IDT, PAGE_A + 2; lidt PAGE_A; here: int $50',
      gp(50 * 8 + 2),
    ],
    'a gate cannot lead outwards': ['movw $USER_CODE, IDT + 50 * 8 + 2; here: int $50', gp(0x18)],
    'a gate must lead to code': ['movw $KERNEL_DATA, IDT + 50 * 8 + 2; here: int $50', gp(0x10)],
    'a 16-bit gate pushes words': [
      `${spare(0x409a, 0xf_ffff, '0x100000')}; gate IDT + 50 * 8, SPARE, 1f - 0x100000, 0x86; mov %esp, %eax; int $50
       1: sub %esp, %eax; mov 2(%esp), %bx`,
      { eax: 6, ebx: 8, cs: SPARE },
    ],
    'a handler in ring 1 gets the stack of ring 1': [
      `${flatSpare(0xba)}; descriptor GDT + SPARE2, 0, 0xfffff, 0xc0b2; movl $PAGE_B, TSS + 12; movl $SPARE2 | 1, TSS + 16
       gate IDT + 50 * 8, SPARE, 1f, 0xee; to_user; int $50; 1:`,
      { cs: SPARE | 1, ss: SPARE2 | 1, esp: 0x40_1000 - 20 },
    ],
    'a bad stack in the TSS is an invalid TSS': [
      `${flatSpare(0xba)}; movl $USER_DATA, TSS + 16; gate IDT + 50 * 8, SPARE, 1f, 0xee; to_user; here: int $50; 1:`,
      { vector: 10, error: 0x20, cs: 0x1b, esp: USER_STACK },
    ],
    'returning outwards drops inner segments': ['to_user', { fs: 0, ds: 0x23 }],
    'ring 3 cannot load kernel data': ['to_user; mov $KERNEL_DATA, %eax; here: mov %eax, %ds', gp(0x10)],
    'ring 3 cannot jump inwards': ['to_user; here: ljmp $KERNEL_CODE, $0', gp(8)],
    'ring 3 cannot return inwards': [
      'to_user; pushf; push $KERNEL_CODE; push $0; here: iret',
      { ...gp(8), esp: USER_STACK - 12 },
    ],
    'a return with a bad stack changes nothing': [
      'push $KERNEL_DATA; push $0; push $0xcd7; push $USER_CODE; push $0; here: iret',
      { ...gp(0x10), cs: 8, eflags: 0x1_0002 },
      'it does not set RF',
    ],
    'conforming code runs in the ring of its caller': [
      `${flatSpare(0x9e)}; to_user; lcall $SPARE, $1f; 1:`,
      { cs: SPARE | 3, esp: USER_STACK - 8 },
    ],
    'a call gate copies parameters, and the return drops them': [
      `${CALL_GATE}, 0xec, 2; to_user; push $11; push $22; lcall $SPARE | 3, $0; int $SYSTEM_CALL
       1: mov 8(%esp), %eax; mov 12(%esp), %ebx; mov %cs, %ecx; mov %esp, %edx; lret $8`,
      { eax: 22, ebx: 11, ecx: 8, edx: KERNEL_STACK - 24, cs: 0x1b, esp: USER_STACK },
    ],
    'a call gate has a level of its own': [`${CALL_GATE}, 0x8c; to_user; here: lcall $SPARE, $0; 1:`, gp(SPARE)],
    'a jump through a call gate cannot change ring': [`${CALL_GATE}, 0xec; to_user; here: ljmp $SPARE, $0; 1:`, gp(8)],
    'a return can drop 64 KiB': [
      'to_user; call 1f; int $SYSTEM_CALL; 1: ret $0xfffc',
      { esp: USER_STACK + 0xfffc },
      'it takes the count as signed',
    ],
    'popf in ring 3 changes neither IF nor IOPL': ['to_user; push $0x3a03; popf', { eflags: 0x803 }],
    'iret in ring 3 changes neither IF, IOPL nor VM': [
      'to_user; push $0x23203; push %cs; push $1f; iret; 1:',
      { eflags: 3 },
      'it enters virtual-8086 mode',
    ],
    'IOPL 3 opens ports and IF to ring 3': ['to_user 0x3002; in $0x21, %al; sti', { eax: 0xff, eflags: 0x3202 }],
    'ports are closed to ring 3': ['to_user; here: in $0x21, %al', gp()],
    'the bitmap opens single ports': [
      `${allowPorts(4, 0xfffd)}; to_user; in $0x21, %al; here: in $0x20, %al`,
      { ...gp(), eax: 0xff },
    ],
    'the bitmap must open every byte of an access': [
      `${allowPorts(4, 0xff7f)}; to_user; in $0x27, %al; here: in $0x27, %ax`,
      gp(),
    ],
    "ports past the TSS's end are closed": [
      `${allowPorts(0, 0)}; to_user; mov $0x1000, %edx; here: out %al, %dx`,
      gp(),
    ],
    ...Object.fromEntries(
      [
        ...[
          'hlt',
          'cli',
          'sti',
          'clts',
          'invd',
          'wbinvd',
          'rdmsr',
          'wrmsr',
          'rdpmc',
          'lldt %ax',
          'ltr %ax',
          'lmsw %ax',
        ],
        ...[
          'lgdt PAGE_A',
          'lidt PAGE_A',
          'invlpg PAGE_A',
          'mov %cr0, %eax',
          'mov %eax, %cr3',
          'mov %dr7, %eax',
          'mov %eax, %dr0',
        ],
      ].map((code) => [`${code} faults in ring 3`, [`to_user; here: ${code}`, gp()]]),
    ),
  }));
