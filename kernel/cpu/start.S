// The kernel's first instructions. A Multiboot loader arrives here in 32-bit
// mode with paging off, so at first every address must be made physical.
#include "mem/map.h"

#define MULTIBOOT_MAGIC 0x1BADB002
#define CR0_PG 0x80000000
#define CR0_WP 0x00010000
#define CR4_PSE 0x00000010
#define FIRST_RAM_PAGE (PAGE_P | PAGE_RW | PAGE_PS)

  .section .multiboot, "a"
  .balign 4
  .long MULTIBOOT_MAGIC, 0, -MULTIBOOT_MAGIC // magic, flags, checksum

  .text
  .cfi_sections .debug_frame
  .globl boot
  .type boot, @function
boot:
  .cfi_startproc
  .cfi_undefined %eip // a backtrace ends here
  cld

  // Map all of RAM at KERNBASE. Map its start at 0 as well, because this
  // code is still running there at the moment paging comes on.
  mov $(kernel_pgdir - KERNBASE), %ebx
  mov $FIRST_RAM_PAGE, %eax
  mov %eax, (%ebx)
  lea (4 * (KERNBASE / LARGE_PAGE_SIZE))(%ebx), %edi
1:
  stosl
  add $LARGE_PAGE_SIZE, %eax
  cmp $RAM_SIZE, %eax
  jb 1b

  mov %ebx, %cr3
  mov $CR4_PSE, %ecx
  mov %ecx, %cr4
  mov %cr0, %ecx
  or $(CR0_PG | CR0_WP), %ecx
  mov %ecx, %cr0

  mov $2f, %ecx // a virtual address, at last
  jmp *%ecx
2:
  mov $(boot_stack + PAGE_SIZE), %esp
  xor %ebp, %ebp
  call kernel_main
  ud2
  .cfi_endproc
  .size boot, . - boot

  .bss
  .balign 16
boot_stack:
  .skip PAGE_SIZE
