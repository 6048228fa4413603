// The x86 processor: segments, traps, interrupts and I/O ports.
#pragma once

// Segment selectors: an offset in the GDT, plus the ring.
#define KERNEL_CS 0x08
#define KERNEL_DS 0x10
#define USER_CS (0x18 | 3)
#define USER_DS (0x20 | 3)
#define TASK_SELECTOR 0x28

#define EFLAGS_IF 0x200

#define IRQ_BASE 32 // IRQ n arrives as vector IRQ_BASE + n
#define IRQ_TIMER 0
#define IRQ_KEYBOARD 1
#define IRQ_COM1 4
#define IRQ_IDE 14
#define IRQ_SPURIOUS 31

#define VECTOR_COUNT 65 // up to the system call's
#define VECTOR_SIZE 16  // bytes of code for each, in vectors.S

#ifndef __ASSEMBLER__
#include "kernel.h"

// The registers of the code that a trap interrupted, as they lie on the
// kernel stack. The last to be pushed comes first.
struct trapframe {
  uint edi, esi, ebp, unused, ebx, edx, ecx, eax; // by pushal
  uint es, ds;                                    // by alltraps
  uint trapno, err;                               // by the vector's code
  uint eip, cs, eflags;                           // by the CPU
  uint esp, ss; // by the CPU, but only on leaving user mode
};

// What lgdt and lidt take.
struct __attribute__((packed)) table_register {
  ushort limit;
  void *base;
};

// segments.c
void segments_init(void);
void set_kernel_stack(void *top);

// trap.c and vectors.S
extern uint ticks; // timer interrupts since boot
void traps_init(void);
void trapret(void);

// apic.c
void apic_init(void);
void irq_enable(uint irq);
void irq_done(void);

static inline uchar inb(ushort port)
{
  uchar value;
  __asm__ volatile("inb %w1, %b0" : "=a"(value) : "Nd"(port));
  return value;
}

static inline void outb(ushort port, uchar value)
{
  __asm__ volatile("outb %b0, %w1" : : "a"(value), "Nd"(port));
}
#endif
