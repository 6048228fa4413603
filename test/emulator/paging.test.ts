// Paging, and code that changes under the CPU. A page fault's error code adds 1 for a present page, 2 for a write, 4
// for ring 3 and 8 for a reserved bit. An entry's low bits are 1 present, 2 writable, 4 user, 0x20 accessed, 0x40 dirty.
import { describe } from 'vitest';
import {
  FRAME_A,
  FRAME_B,
  PAGE_A,
  PAGE_B,
  type Scenario,
  TABLE,
  testScenarios,
  UNMAPPED,
} from './support/scenarios.js';

const fault = (error: number, cr2: number) => ({ vector: 14, error, cr2 });
const NO_WP = 'mov $0x80000011, %eax; mov %eax, %cr0';
const NO_FLUSH = 'a real TLB may keep the old entry';

/** Every combination of rights in the two levels, ring, WP and direction, against the manual's table. */
function rights(): Record<string, Scenario> {
  const scenarios = {};
  for (const [directory, table] of [
    [7, 7],
    [7, 5],
    [5, 7],
    [7, 3],
    [3, 7],
    [3, 5],
    [1, 1],
  ]) {
    for (const who of ['ring 3', 'ring 0', 'ring 0 without WP']) {
      for (const writes of [false, true]) {
        const user = who === 'ring 3';
        const both = directory & table;
        const denied = (user && !(both & 4)) || (writes && !(both & 2) && who !== 'ring 0 without WP');
        const enter = { 'ring 3': 'to_user', 'ring 0': '', 'ring 0 without WP': NO_WP }[who];
        scenarios[`${who} ${writes ? 'writes' : 'reads'} through rights ${directory} and ${table}`] = [
          `movb $${directory}, DIRECTORY + 4; movb $${table}, TABLE; flush_tlb; ${enter}
           ${denied ? 'here:' : ''} ${writes ? 'mov %eax, PAGE_A + 8' : 'mov PAGE_A + 8, %eax'}`,
          denied ? fault(1 + 2 * +writes + 4 * +user, PAGE_A + 8) : {},
        ];
      }
    }
  }
  return scenarios;
}

describe('paging', () =>
  testScenarios({
    ...rights(),
    'a page leads to its frame': ['movl $0x1234, PAGE_A + 4; mov FRAME_A + 4, %eax', { eax: 0x1234 }],
    'a missing table faults': ['here: mov 0x800123, %eax', fault(0, 0x80_0123)],
    'a missing page faults': ['to_user; here: movb $1, UNMAPPED + 7', fault(6, UNMAPPED + 7)],
    'a fetch faults at the target, after the call has pushed': [
      'mov $UNMAPPED, %eax; mov %esp, %ebx; call *%eax',
      { ...fault(0, UNMAPPED), eip: UNMAPPED, handlerEsp: 0x20_7f00 - 4 - 20 },
    ],
    'ring 3 cannot run a kernel page': ['movb $3, TABLE; to_user; jmp PAGE_A', { ...fault(5, PAGE_A), eip: PAGE_A }],
    'what ring 0 has just read stays closed to ring 3': [
      'movb $3, TABLE; mov PAGE_A, %eax; to_user; here: mov PAGE_A, %eax',
      fault(5, PAGE_A),
    ],
    'setting WP closes a page that was just written': [
      `movb $5, TABLE; ${NO_WP}; incl PAGE_A; mov $0x80010011, %eax; mov %eax, %cr0; here: movl $0, PAGE_A`,
      fault(3, PAGE_A),
    ],
    'an update faults as a write, and leaves the flags': [
      'stc; here: adcl $1, UNMAPPED',
      { ...fault(2, UNMAPPED), eflags: 0x1_0003 },
      'it reads first',
    ],
    'a large page maps 4 MiB': [
      'movl $0x83, DIRECTORY + 8; movl $77, FRAME_A; mov 0x800000 + FRAME_A, %eax; mov DIRECTORY + 8, %ebx',
      { eax: 77, ebx: 0xa3 },
    ],
    'a large page gets dirty itself': [
      'movl $0x83, DIRECTORY + 8; incl 0x800000 + FRAME_A; mov DIRECTORY + 8, %ebx',
      { ebx: 0xe3 },
    ],
    'a large page has rights': ['movl $0x85, DIRECTORY + 8; to_user; here: movl $0, 0xb00000', fault(7, 0xb0_0000)],
    'a reserved bit in a large page faults': [
      'movl $0x200083, DIRECTORY + 8; here: mov 0x800000, %eax',
      fault(9, 0x80_0000),
      'it leaves out the present bit',
    ],
    'without PSE the large bit means nothing': [
      'movl $5, FRAME_A; movb $0x87, DIRECTORY + 4; mov %eax, %cr4; mov PAGE_A, %eax',
      { eax: 5 },
    ],
    'reading sets accessed, and writing sets dirty in the table only': [
      'mov PAGE_A, %eax; mov TABLE, %ebx; mov %eax, PAGE_A; mov TABLE, %ecx; mov DIRECTORY + 4, %edx; mov TABLE + 4, %esi',
      { ebx: FRAME_A | 0x27, ecx: FRAME_A | 0x67, edx: TABLE | 0x27, esi: FRAME_B | 7 },
    ],
    'cleared accessed and dirty bits are set again': [
      'incl PAGE_A; movb $7, TABLE; invlpg PAGE_A; mov TABLE, %ebx; incl PAGE_A; mov TABLE, %ecx',
      { ebx: FRAME_A | 7, ecx: FRAME_A | 0x67 },
    ],
    'an access across two pages uses both frames': [
      'movl $0x44332211, PAGE_B - 1; mov FRAME_A + 0xffc, %eax; mov FRAME_B, %ebx; mov PAGE_B - 2, %ecx',
      { eax: 0x1100_0000, ebx: 0x44_3322, ecx: 0x3322_1100 },
    ],
    'a write into a missing second page changes nothing in the first': [
      'gate IDT + 14 * 8, KERNEL_CODE, 1f, 0x8e; movl $-1, UNMAPPED - 2; 1: mov FRAME_B + 0xffc, %eax; pop %ebx',
      { eax: 0, ebx: 2, cr2: UNMAPPED },
    ],
    'an instruction that runs into a missing page faults at its start': [
      'movw $0x01b8, UNMAPPED - 2; jmp UNMAPPED - 2',
      { ...fault(0, UNMAPPED), eip: UNMAPPED - 2, eax: 0 },
    ],
    'an instruction that ends with its page runs': [
      'movb $0xc3, UNMAPPED - 1; call UNMAPPED - 1; inc %eax',
      { eax: 1 },
    ],
    'a repeated move keeps its progress at a fault': [
      'mov $PAGE_A, %esi; mov $UNMAPPED - 40, %edi; mov $100, %ecx; here: rep movsl',
      { ...fault(2, UNMAPPED), ecx: 90, esi: PAGE_A + 40, edi: UNMAPPED },
    ],
    'a handler can map the page and have the instruction retried': [
      `gate IDT + 14 * 8, KERNEL_CODE, 1f, 0x8e; movl $9, FRAME_C; to_user; add UNMAPPED, %eax; int $SYSTEM_CALL
       1: movl $FRAME_C | 7, TABLE + 8; inc %ebx; add $4, %esp; iret`,
      { eax: 9, ebx: 1 },
    ],
    'enter probes the new top of the stack': [
      'to_user; mov $PAGE_A + 16, %esp; movl $0, LOW_TABLE + 1023 * 4; here: enter $32, $0',
      { ...fault(6, PAGE_A - 20), esp: PAGE_A + 16, ebp: 0 },
      'it does not',
    ],
    'a changed entry counts after invlpg': [
      'movl $3, FRAME_C; mov PAGE_A, %eax; movl $FRAME_C | 7, TABLE; invlpg PAGE_A; mov PAGE_A, %ebx',
      { eax: 0, ebx: 3 },
    ],
    'a changed entry counts at once': [
      'mov PAGE_A, %eax; movl $0, TABLE; here: mov PAGE_A, %eax',
      fault(0, PAGE_A),
      NO_FLUSH,
    ],
    'a table wiped by a string instruction counts': [
      'incl PAGE_B; mov $TABLE, %edi; mov $1024, %ecx; rep stosl; flush_tlb; here: mov PAGE_B, %eax',
      fault(0, PAGE_B),
    ],
    'a table changed while its address space is away counts': [
      `mov PAGE_A, %eax; movl $LOW_TABLE | 7, FRAME_C; mov $FRAME_C, %eax; mov %eax, %cr3; movl $0, TABLE
       mov $DIRECTORY, %eax; mov %eax, %cr3; here: mov PAGE_A, %eax`,
      fault(0, PAGE_A),
    ],
    'more address spaces than the TLB has banks stay apart': [
      `mov $2, %ebp
       1: mov $0x340000, %eax
       2: movl $LOW_TABLE | 7, (%eax); lea 7(%eax), %edx; mov %edx, 8(%eax); mov %eax, 12(%eax); mov %eax, %cr3
       cmp 0x80200c, %eax; jne 3f; inc %ebx; add $0x1000, %eax; cmp $0x340000 + 40 * 0x1000, %eax; jne 2b
       dec %ebp; jnz 1b; 3:`,
      { ebx: 80 },
    ],
    'without paging, addresses are physical': [
      'mov $0x11, %eax; mov %eax, %cr0; movl $4, UNMAPPED; mov UNMAPPED, %ebx',
      { ebx: 4 },
    ],
    'where there is no RAM, reads give ones and writes are lost': [
      'movl $0x40000083, DIRECTORY + 8; movl $1, 0x800000; mov 0x800000, %eax',
      { eax: 0xffff_ffff },
      'it reads zeros',
    ],
  }));

/** `mov $value, %eax; ret` */
const returning = (value: number, at: string) => `movb $0xb8, ${at}; movl $${value}, ${at} + 1; movb $0xc3, ${at} + 5`;

describe('self-modifying code', () =>
  testScenarios({
    'the very next instruction can be changed': ['movb $5, 1f + 1; 1: mov $1, %eax', { eax: 5 }],
    'a hot loop can change its own operand': [
      'mov $300, %ecx; 1: add $0x10000, %eax; incl 1b + 1; loop 1b',
      { eax: 300 * 0x1_0000 + (299 * 300) / 2 },
    ],
    'a hot loop can change its own opcode': [
      'mov $301, %ecx; 1: inc %eax; xorb $3, 1b; loop 1b',
      { eax: 151, ebx: 150 },
    ],
    'data beside hot code is just data': [
      'mov $500, %ecx; 1: incl 2f; loop 1b; mov 2f, %eax; jmp 3f; 2: .long 0; 3:',
      { eax: 500 },
    ],
    'code changed through another mapping is seen': [
      `${returning(1, 'PAGE_A')}; call PAGE_A; mov %eax, %ebx; movb $2, FRAME_A + 1; call PAGE_A`,
      { ebx: 1, eax: 2 },
    ],
    'code overwritten by a string instruction is seen': [
      `${returning(1, 'PAGE_A')}; ${returning(2, 'PAGE_B')}; call PAGE_A
       mov $PAGE_B, %esi; mov $PAGE_A, %edi; mov $1024, %ecx; rep movsl; call PAGE_A`,
      { eax: 2 },
    ],
    'other code mapped at the same address is seen': [
      `${returning(1, 'FRAME_A')}; ${returning(2, 'FRAME_C')}; mov $100, %ecx
       1: call PAGE_A; add %eax, %ebx; xorl $FRAME_A ^ FRAME_C, TABLE; invlpg PAGE_A; loop 1b`,
      { ebx: 150 },
    ],
    'the same code at two addresses knows where it is': [
      'movl $0xe8, PAGE_A; movw $0xc358, PAGE_A + 5; call PAGE_A; mov %eax, %ebx; call FRAME_A',
      { ebx: PAGE_A + 5, eax: FRAME_A + 5 },
    ],
    "a change to the second page's part of an instruction is seen": [
      `${returning(1, 'PAGE_B - 2')}; call PAGE_B - 2; movb $2, PAGE_B; call PAGE_B - 2`,
      { eax: 0x201 },
    ],
    "remapping an instruction's second page is seen": [
      `${returning(1, 'PAGE_B - 2')}; call PAGE_B - 2; movl $0xc3000003, FRAME_C; movl $FRAME_C | 7, TABLE + 4
       invlpg PAGE_B; call PAGE_B - 2`,
      { eax: 0x301 },
    ],
    'a push can overwrite code': [
      'mov %esp, %ebx; mov $1f + 5, %esp; push $7; 1: mov $1, %eax; mov %ebx, %esp',
      { eax: 7 },
    ],
  }));
