/* See system.h for the memory map. */
ENTRY(_start)

PHDRS {
  code PT_LOAD FLAGS(5);
  data PT_LOAD FLAGS(6);
}

SECTIONS {
  . = 0x80100000;
  .text : AT(0x100000) { *(.text .text.*) } :code
  .rodata : { *(.rodata .rodata.*) } :code
  ASSERT(. <= 0x80400000, "the program has more than 3 MiB of code and constants")

  . = 0x81500000;
  .data : AT(0x1500000) { *(.data .data.*) } :data
  .bss : { *(.bss .bss.* COMMON) } :data
  . = ALIGN(16);
  __heap_start = .;
  ASSERT(. <= 0x8f000000, "the program has more than 219 MiB of variables")

  /DISCARD/ : { *(.eh_frame .note .note.*) }
}
