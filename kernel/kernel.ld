/* The kernel is loaded at 1 MiB and runs at KERNBASE + 1 MiB. */
ENTRY(_start)

PHDRS {
  code PT_LOAD FLAGS(5);
  data PT_LOAD FLAGS(6);
}

SECTIONS {
  . = 0x80100000;
  .text : AT(0x100000) { KEEP(*(.multiboot)) *(.text .text.*) } :code
  .rodata : { *(.rodata .rodata.*) } :code
  . = ALIGN(4096);
  .data : AT(ADDR(.data) - 0x80000000) { *(.data .data.*) } :data
  .bss : { *(.bss .bss.* COMMON) } :data
  . = ALIGN(4096);
  kernel_end = .;
  /DISCARD/ : { *(.eh_frame .note .note.*) }
}

/* The loader jumps here before paging is on, so the address is physical. */
_start = ABSOLUTE(boot) - 0x80000000;
