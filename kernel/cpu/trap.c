// Decides what to do about a system call, an interrupt or an exception.
#include "cpu/cpu.h"
#include "dev/dev.h"
#include "proc/proc.h"
#include "sys/syscall.h"

#define INTERRUPT_GATE 0x8E00 // present; turns interrupts off on entry
#define PAGE_FAULT 14

uint ticks;

extern char vectors[VECTOR_COUNT][VECTOR_SIZE]; // in vectors.S

static struct gate {
  ushort offset_low, selector, flags, offset_high;
} idt[VECTOR_COUNT];

void traps_init(void)
{
  for (uint n = 0; n < VECTOR_COUNT; n++) {
    uint entry = (uint)vectors[n];
    uint ring = n == SYSCALL_VECTOR ? 3 : 0; // who may use `int` on it
    idt[n] = (struct gate){entry & 0xFFFF, KERNEL_CS,
                           INTERRUPT_GATE | ring << 13, entry >> 16};
  }
  struct table_register idtr = {sizeof(idt) - 1, idt};
  __asm__ volatile("lidt %0" : : "m"(idtr) : "memory");
}

static void interrupt(uint irq)
{
  if (irq == IRQ_IDE) {
    ideintr();
  } else if (irq == IRQ_COM1 || irq == IRQ_KEYBOARD) {
    console_receive();
  } else if (irq == IRQ_TIMER) {
    ticks++;
    wakeup(&ticks);
  }
  if (irq != IRQ_SPURIOUS)
    irq_done();
}

static void report_exception(struct trapframe *tf)
{
  if (current)
    printk("%s (pid %d): ", current->name, current->pid);
  if (tf->trapno == PAGE_FAULT) {
    uint address;
    __asm__ volatile("mov %%cr2, %0" : "=r"(address));
    printk("page fault on address 0x%x", address);
  } else {
    printk("exception %u", tf->trapno);
  }
  printk(" at eip 0x%x\n", tf->eip);
}

void trap(struct trapframe *tf)
{
  bool from_user = (tf->cs & 3) == 3;

  if (tf->trapno == SYSCALL_VECTOR) {
    syscall();
  } else if (tf->trapno >= IRQ_BASE) {
    interrupt(tf->trapno - IRQ_BASE);
    if (from_user)
      yield(); // its time is up, or someone has just been woken
  } else {
    report_exception(tf);
    if (!from_user)
      panic("exception in the kernel");
    current->killed = true;
  }

  if (from_user && current->killed)
    exit();
}
