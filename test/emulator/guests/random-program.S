// The kernel under a random program (../engines/program.ts). It keeps the program going whatever that does, and folds
// every trap's frame into a checksum, so that a difference cannot be overwritten later.
#include "prelude.S"

#define PROGRAM 0x400000
#define PROGRAM_SIZE 0x4000
#define PROGRAM_STACK 0x406f00
#define FRAME_POINTER 0x405010
#define DEMAND_PAGE 0x409000
// The second address space, and what the test puts in memory.
#define DIRECTORY2 0x210000
#define TABLE2 0x211000
#define LENGTHS 0x212000
#define SETTINGS 0x216000
#define CODE_SELECTOR SETTINGS
#define STACK_SELECTOR SETTINGS + 4
#define FLAGS SETTINGS + 8
#define PERIOD SETTINGS + 12
#define ENTRY SETTINGS + 16
#define CHECKSUM SETTINGS + 20
#define TIMER_TICKS SETTINGS + 24

main:
  mov $DIRECTORY, %esi
  mov $DIRECTORY2, %edi
  mov $1024, %ecx
  rep movsl
  movl $TABLE2 | 7, DIRECTORY2 + 4
  descriptor GDT + SPARE, FRAME_POINTER - 0x80, 0xff, 0x40f2
  descriptor GDT + SPARE2, 0, 0xfffff, 0xc0f0
  // Stray writes fault, instead of wrecking this kernel: it keeps only its own pages, and those for itself.
  xor %eax, %eax
1:andb $~4, LOW_TABLE(, %eax, 4)
  cmp $0x200, %eax
  jae 2f
  andb $~2, LOW_TABLE(, %eax, 4)
2:inc %eax
  cmp $1024, %eax
  jne 1b
  flush_tlb
ready:
  nop
  movl $0xb, APIC + 0x3e0
  movl $32 | (1 << 17), APIC + 0x320
  mov PERIOD, %eax
  mov %eax, APIC + 0x380

restart:
  load ds, USER_DATA
  load es, USER_DATA
  load fs, USER_DATA
  load gs, SPARE | 3
  mov $FRAME_POINTER, %ebp
  mov $PROGRAM_STACK, %esp
  push STACK_SELECTOR
  push $PROGRAM_STACK
  push FLAGS
  push CODE_SELECTOR
  push ENTRY
  iret

// Above the saved registers: 40 vector, 44 error code, 48 eip, 52 cs, 56 eflags.
trapped:
  push %ds
  push %es
  pusha
  load ds, KERNEL_DATA
  mov %cr2, %eax
  add CHECKSUM, %eax
  .irp offset, 0, 4, 8, 12, 16, 20, 24, 28, 40, 44, 48, 56
  imul $33, %eax
  add \offset(%esp), %eax
  .endr
  mov %eax, CHECKSUM
  andl $~0x100, 56(%esp)
  mov 40(%esp), %eax
  cmp $32, %eax
  je timer
  ja resume
  cmp $14, %eax
  jne skip
  mov %cr2, %eax
  and $~0xfff, %eax
  cmp $DEMAND_PAGE, %eax
  jne skip
  btsl $0, TABLE + 9 * 4
  btsl $0, TABLE2 + 9 * 4
  jnc resume
skip:
  mov 48(%esp), %eax
  sub $PROGRAM, %eax
  cmp $PROGRAM_SIZE, %eax
  jae restart
  movzbl LENGTHS(%eax), %eax
  test %eax, %eax
  jz restart
  add %eax, 48(%esp)
  jmp resume

timer:
  movl $0, APIC + 0xb0
  incl TIMER_TICKS
  testb $3, TIMER_TICKS
  jnz resume
  mov %cr3, %eax
  xor $DIRECTORY ^ DIRECTORY2, %eax
  mov %eax, %cr3
  testb $12, TIMER_TICKS
  jnz resume
  andb $~0x61, TABLE + 9 * 4
  andb $~0x61, TABLE2 + 9 * 4
  testb $48, TIMER_TICKS
  jz restart

resume:
  popa
  pop %es
  pop %ds
  add $8, %esp
  iret
