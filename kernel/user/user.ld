/* A user program is one segment at address 0, as xv6's are. */
ENTRY(_start)

PHDRS {
  all PT_LOAD FLAGS(7);
}

SECTIONS {
  . = 0;
  .text : { *(.text.start) *(.text .text.*) } :all
  .rodata : { *(.rodata .rodata.*) }
  .data : { *(.data .data.*) }
  .bss : { *(.bss .bss.* COMMON) }
  /DISCARD/ : { *(.eh_frame .note .note.*) }
}
