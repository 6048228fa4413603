// The interrupt controllers. The I/O APIC collects the devices' interrupts
// and sends them to the CPU's local APIC, which also has the timer.
#include "cpu/cpu.h"

#define LOCAL_APIC(offset) (*(volatile uint *)(0xFEE00000 + (offset)))
#define APIC_TPR LOCAL_APIC(0x080)
#define APIC_EOI LOCAL_APIC(0x0B0)
#define APIC_SVR LOCAL_APIC(0x0F0)
#define APIC_LVT_TIMER LOCAL_APIC(0x320)
#define APIC_INITIAL_COUNT LOCAL_APIC(0x380)
#define APIC_DIVIDE LOCAL_APIC(0x3E0)
#define SVR_ENABLE 0x100
#define TIMER_PERIODIC 0x20000
#define DIVIDE_BY_1 0xB
#define TIMER_PERIOD 10000000

#define IOREGSEL (*(volatile uint *)0xFEC00000)
#define IOWIN (*(volatile uint *)0xFEC00010)
#define IOREDTBL(irq) (0x10 + 2 * (irq))

#define PIC1_MASK 0x21
#define PIC2_MASK 0xA1

void apic_init(void)
{
  outb(PIC1_MASK, 0xFF); // silence the two older controllers
  outb(PIC2_MASK, 0xFF);

  APIC_SVR = SVR_ENABLE | (IRQ_BASE + IRQ_SPURIOUS);
  APIC_TPR = 0;
  APIC_DIVIDE = DIVIDE_BY_1;
  APIC_LVT_TIMER = TIMER_PERIODIC | (IRQ_BASE + IRQ_TIMER);
  APIC_INITIAL_COUNT = TIMER_PERIOD;
}

void irq_enable(uint irq)
{
  IOREGSEL = IOREDTBL(irq) + 1;
  IOWIN = 0; // to CPU 0
  IOREGSEL = IOREDTBL(irq);
  IOWIN = IRQ_BASE + irq; // edge-triggered and not masked
}

// Lets the next interrupt through.
void irq_done(void)
{
  APIC_EOI = 0;
}
