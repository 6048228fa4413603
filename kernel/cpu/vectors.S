// The way into the kernel and out again. Every system call, interrupt and
// exception builds a struct trapframe on the kernel stack and calls trap().
// The .cfi lines tell a debugger how to find the interrupted code.
#include "cpu/cpu.h"

  .text
  .cfi_sections .debug_frame

// One entry for each vector. The CPU pushes an error code for only a few;
// the others push a zero in its place, so that all frames look alike.
  .balign VECTOR_SIZE
  .globl vectors
  .type vectors, @function
vectors:
  .cfi_startproc
  .cfi_signal_frame
  .cfi_offset %eip, -12
  .set number, 0
  .rept VECTOR_COUNT
  .balign VECTOR_SIZE
  .if number != 8 && (number < 10 || number > 14) && number != 17
  .cfi_def_cfa_offset 12
  push $0
  .endif
  .cfi_def_cfa_offset 16
  push $number
  .cfi_def_cfa_offset 20
  jmp alltraps
  .set number, number + 1
  .endr
  .cfi_endproc
  .size vectors, . - vectors

  .globl alltraps, trapret
  .type alltraps, @function
alltraps:
  .cfi_startproc
  .cfi_signal_frame
  .cfi_def_cfa_offset 20
  .cfi_offset %eip, -12
  push %ds
  .cfi_def_cfa_offset 24
  push %es
  .cfi_def_cfa_offset 28
  pushal
  .cfi_def_cfa_offset 60
  .cfi_offset %ebx, -44
  .cfi_offset %ebp, -52
  .cfi_offset %esi, -56
  .cfi_offset %edi, -60

  // The user may have left anything in these; C code relies on them.
  cld
  mov $KERNEL_DS, %ecx
  mov %ecx, %ds
  mov %ecx, %es

  push %esp
  .cfi_def_cfa_offset 64
  call trap
  pop %ecx
  .cfi_def_cfa_offset 60

// A new process comes here too, with a trap frame that was made up for it.
trapret:
  popal
  .cfi_def_cfa_offset 28
  .cfi_restore %ebx
  .cfi_restore %ebp
  .cfi_restore %esi
  .cfi_restore %edi
  pop %es
  .cfi_def_cfa_offset 24
  pop %ds
  .cfi_def_cfa_offset 20
  lea 8(%esp), %esp // past trapno and err
  .cfi_def_cfa_offset 12
  iret
  .cfi_endproc
  .size alltraps, . - alltraps
