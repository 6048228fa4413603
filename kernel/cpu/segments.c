// Segments. Paging does all the protecting, so each segment covers the whole
// of memory, and they differ only in their ring.
#include "cpu/cpu.h"

#define FLAT(access) {0x0000FFFF, 0x00CF0000 | (access) << 8}
#define CODE(ring) FLAT(0x9A | (ring) << 5)
#define DATA(ring) FLAT(0x92 | (ring) << 5)
#define AVAILABLE_TSS 0x89

static struct descriptor {
  uint low, high;
} gdt[TASK_SELECTOR / 8 + 1] = {
    [KERNEL_CS / 8] = CODE(0),
    [KERNEL_DS / 8] = DATA(0),
    [USER_CS / 8] = CODE(3),
    [USER_DS / 8] = DATA(3),
};

// The task state tells the CPU which stack to take on leaving user mode.
static struct task_state {
  uint link, esp0, ss0;
  ushort unused[45];
  ushort io_map; // points past the end: user mode may use no I/O port
} tss = {.ss0 = KERNEL_DS, .io_map = sizeof(struct task_state)};

void segments_init(void)
{
  uint base = (uint)&tss;
  gdt[TASK_SELECTOR / 8] = (struct descriptor){
      .low = base << 16 | (sizeof(tss) - 1),
      .high = (base & 0xFF000000) | AVAILABLE_TSS << 8 | (base >> 16 & 0xFF),
  };
  struct table_register gdtr = {sizeof(gdt) - 1, gdt};
  __asm__ volatile("lgdt %0; ljmp %1, $1f; 1:"
                   "mov %2, %%ds; mov %2, %%es; mov %2, %%ss;"
                   "mov %3, %%fs; mov %3, %%gs; ltr %w4"
                   :
                   : "m"(gdtr), "i"(KERNEL_CS), "r"(KERNEL_DS), "r"(0),
                     "r"(TASK_SELECTOR)
                   : "memory");
}

void set_kernel_stack(void *top)
{
  tss.esp0 = (uint)top;
}
