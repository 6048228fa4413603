// Where a user program starts, and its side of each system call.
#include "abi.h"

  .cfi_sections .debug_frame

  .macro system_call name, number
  .globl \name
  .type \name, @function
\name:
  .cfi_startproc
  mov $(\number), %eax
  int $SYSCALL_VECTOR
  ret
  .cfi_endproc
  .size \name, . - \name
  .endm

#define STUB(name) system_call name, SYS_##name

  .section .text.start, "ax"
  .globl _start
  .type _start, @function
_start:
  .cfi_startproc
  .cfi_undefined %eip // a backtrace ends here
  pop %eax // exec left a return address on top of argc and argv
  call main
  call exit
  .cfi_endproc
  .size _start, . - _start

  STUB(fork)
  STUB(exec)
  STUB(exit)
  STUB(wait)
  STUB(kill)
  STUB(getpid)
  STUB(sbrk)
  STUB(sleep)
  STUB(uptime)
  STUB(lasterror)
  STUB(open)
  STUB(close)
  STUB(read)
  STUB(write)
  STUB(seek)
  STUB(fstat)
  STUB(dup)
  STUB(pipe)
  STUB(chdir)
  STUB(mkdir)
  STUB(mknod)
  STUB(link)
  STUB(unlink)
