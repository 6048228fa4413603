// Runs each piece of code in the list `scenarios` in fresh tables, until its first trap, and sends the registers to the
// serial port. ../support/scenarios.ts supplies the list and reads the reports.
#include "prelude.S"

#define REPORT_BYTES 80

main:
  mov next_scenario, %eax
  addl $4, next_scenario
  pushl (%eax)
  .irp register, eax, ecx, edx, ebx, ebp, esi, edi
  mov $0, %\register
  .endr
  push $2
  popf
  mov $KERNEL_STACK - 0x100, %esp
ready:
  nop
  jmp *KERNEL_STACK - 4

trapped:
  pusha
  pushf
  .irp register, ds, fs, ss
  mov %\register, %eax
  push %eax
  .endr
  mov %cr2, %eax
  push %eax
  load ds, KERNEL_DATA
  load es, KERNEL_DATA
  push $2
  popf
  mov %esp, %esi
  mov $REPORT_BYTES, %ecx
  mov $0x3f8, %edx
  rep outsb
reported:
  mov $KERNEL_STACK, %esp
  call set_up
  jmp main

all_done:
  out %al, $0xf4

next_scenario:
  .long scenarios
