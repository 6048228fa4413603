// The start of the tests' small kernels: descriptor tables, paging, and a stub for every vector. Whoever includes this
// defines `main`, and `trapped`, which finds the vector and an error code (-1 for none) on top of the CPU's frame.
// `set_up` puts all tables back as they were, so it can run between tests.

#define KERNEL_CODE 0x08
#define KERNEL_DATA 0x10
#define USER_CODE 0x1b
#define USER_DATA 0x23
#define TSS_SELECTOR 0x28
#define SPARE 0x30
#define SPARE2 0x38
#define GDT_SIZE 0x40
#define SYSTEM_CALL 64

// The first 4 MiB are mapped at 0 for all rings. The next 4 MiB go through TABLE, where only two pages are present.
#define GDT 0x200000
#define IDT 0x201000
#define TSS 0x202000
#define DIRECTORY 0x203000
#define LOW_TABLE 0x204000
#define TABLE 0x205000
#define TABLES_END 0x206000
#define KERNEL_STACK 0x208000
#define USER_STACK 0x20a000
#define PAGE_A 0x400000
#define PAGE_B 0x401000
#define UNMAPPED 0x402000
#define FRAME_A 0x302000
#define FRAME_B 0x300000
#define FRAME_C 0x301000
#define IO_APIC 0xfec00000
#define APIC 0xfee00000

// `type` is the access byte, with the G and D bits at 0x8000 and 0x4000.
.macro descriptor at, base, limit, type
  movl $(((\base) & 0xffff) << 16) | ((\limit) & 0xffff), \at
  movl $((\base) & 0xff000000) | ((\type) << 8) | ((\limit) & 0xf0000) | (((\base) >> 16) & 0xff), \at + 4
.endm

.macro gate at, selector, target, type, parameters=0
  movl $\target, \at
  movl $\target, \at + 4
  movw $\selector, \at + 2
  movw $((\type) << 8) | \parameters, \at + 4
.endm

.macro load segment, selector
  push $\selector
  pop %\segment
.endm

.macro to_user flags=2
  load ds, USER_DATA
  load es, USER_DATA
  push $USER_DATA
  push $USER_STACK
  push $\flags
  push $USER_CODE
  push $.Luser\@
  iret
.Luser\@:
.endm

.macro flush_tlb
  mov %cr3, %edi
  mov %edi, %cr3
.endm

.macro start_timer count, periodic=0
  movl $0xb, APIC + 0x3e0
  movl $32 | (\periodic << 17), APIC + 0x320
  movl $\count, APIC + 0x380
.endm

.text
  .long 0x1badb002, 0, -0x1badb002
.globl _start
_start:
  mov $KERNEL_STACK, %esp
  mov $0xff, %al
  out %al, $0x21
  out %al, $0xa1
  mov $LOW_TABLE, %edi
  mov $7, %eax
1:stosl
  add $0x1000, %eax
  cmp $TABLE, %edi
  jne 1b
  mov $IDT, %edi
  mov $stubs, %eax
1:mov %eax, (%edi)
  mov %eax, 4(%edi)
  movl $0x8e000000 | KERNEL_CODE, 2(%edi)
  add $16, %eax
  add $8, %edi
  cmp $IDT + 256 * 8, %edi
  jne 1b
  movb $0xee, IDT + SYSTEM_CALL * 8 + 5
  descriptor GDT + KERNEL_CODE, 0, 0xfffff, 0xc09b
  descriptor GDT + KERNEL_DATA, 0, 0xfffff, 0xc093
  descriptor GDT + USER_CODE - 3, 0, 0xfffff, 0xc0fb
  descriptor GDT + USER_DATA - 3, 0, 0xfffff, 0xc0f3
  descriptor GDT + TSS_SELECTOR, TSS, 0xff, 0x89
  movl $KERNEL_STACK, TSS + 4
  movl $KERNEL_DATA, TSS + 8
  movw $0xffff, TSS + 102
  movl $LOW_TABLE | 7, DIRECTORY
  movl $TABLE | 7, DIRECTORY + 4
  movl $IO_APIC | 0x83, DIRECTORY + (IO_APIC >> 22) * 4
  movl $FRAME_A | 7, TABLE
  movl $FRAME_B | 7, TABLE + 4
  mov $GDT, %esi
  mov $0x280000, %edi
  mov $(TABLES_END - GDT) / 4, %ecx
  rep movsl
  call set_up
  jmp main

set_up:
  mov $0x11, %eax
  mov %eax, %cr0
  mov $0x280000, %esi
  mov $GDT, %edi
  mov $(TABLES_END - GDT) / 4, %ecx
  rep movsl
  xor %eax, %eax
  mov $FRAME_B, %edi
  mov $3 * 1024, %ecx
  rep stosl
  mov %eax, %cr2
  lgdt gdt_pointer
  lidt idt_pointer
  lldt %ax
  ljmp $KERNEL_CODE, $1f
1:.irp segment, ss, ds, es, fs, gs
  load \segment, KERNEL_DATA
  .endr
  mov $TSS_SELECTOR, %eax
  ltr %ax
  movl $0x1ff, APIC + 0xf0
  movl $0, APIC + 0x380
  movl $0, APIC + 0xb0
  mov $0x10, %eax
  mov %eax, %cr4
  mov $DIRECTORY, %eax
  mov %eax, %cr3
  mov $0x80010011, %eax
  mov %eax, %cr0
  ret

gdt_pointer:
  .word GDT_SIZE - 1
  .long GDT
idt_pointer:
  .word 256 * 8 - 1
  .long IDT

.balign 16
stubs:
  .set vector, 0
  .rept 256
  .balign 16
  .if vector != 8 && (vector < 10 || vector > 14)
  push $-1
  .endif
  push $vector
  jmp trapped
  .set vector, vector + 1
  .endr
