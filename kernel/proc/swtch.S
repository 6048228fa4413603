// void swtch(struct context **save, struct context *resume)
//
// Changes kernel stacks: called by one process, it returns in another.
// A C function may clobber the other registers, so only four are kept.

  .macro keep register
  push \register
  .cfi_adjust_cfa_offset 4
  .cfi_rel_offset \register, 0
  .endm

  .macro bring_back register
  pop \register
  .cfi_adjust_cfa_offset -4
  .cfi_restore \register
  .endm

  .text
  .cfi_sections .debug_frame
  .globl swtch
  .type swtch, @function
swtch:
  .cfi_startproc
  keep %ebp
  keep %ebx
  keep %esi
  keep %edi
  mov 20(%esp), %ecx // save
  mov %esp, (%ecx)
  mov 24(%esp), %esp // resume
  bring_back %edi
  bring_back %esi
  bring_back %ebx
  bring_back %ebp
  ret
  .cfi_endproc
  .size swtch, . - swtch
