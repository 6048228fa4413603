// A program's first instructions: they map its memory in pages of 4 MiB, and call main.
#include "system.h"

#define LARGE_PAGE 0x400000
#define DIRECTORY 0x10000 // physical
#define READABLE 0x81
#define WRITABLE 0x83

  .macro map from, to, flags
  mov $(DIRECTORY + 4 * (\from / LARGE_PAGE)), %edi
  mov $(\from - BASE + \flags), %eax
1:
  stosl
  add $LARGE_PAGE, %eax
  cmp $(\to - BASE), %eax
  jb 1b
  .endm

  .text
  .globl _start
  .type _start, @function
_start:
  cld
  map BASE, (BASE + LARGE_PAGE), READABLE
  map STACK_BOTTOM, STACK_TOP, WRITABLE
  map ARGUMENTS, STORE_END, WRITABLE
  movl $READABLE, DIRECTORY // until the jump, this code runs at its physical address
  mov $DIRECTORY, %ebx
  mov %ebx, %cr3
  mov $0x10, %eax // CR4.PSE
  mov %eax, %cr4
  mov %cr0, %eax
  or $0x80010000, %eax // CR0.PG and CR0.WP
  mov %eax, %cr0
  mov $2f, %eax
  jmp *%eax
2:
  // The directory is in the read-only page, so write protection is off for one store.
  mov %cr0, %eax
  xor $0x10000, %eax
  mov %eax, %cr0
  movl $0, BASE + DIRECTORY
  xor $0x10000, %eax
  mov %eax, %cr0
  mov %ebx, %cr3

  mov $(STACK_TOP - 4096), %esp
  xor %ebp, %ebp
  push $0x27f // the x87 rounds to double, as a 64-bit host does
  fninit
  fldcw (%esp)
  push $0
  push $(ARGUMENTS + 4)
  push ARGUMENTS
  call main
  mov %eax, (%esp)
  call exit
  ud2
  .size _start, . - _start
