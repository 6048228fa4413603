// The first serial port, a 16550 UART.
#include "dev/dev.h"

#define COM1 0x3F8
#define UART_DATA (COM1 + 0)
#define UART_IER (COM1 + 1)
#define UART_LCR (COM1 + 3)
#define UART_MCR (COM1 + 4)
#define UART_LSR (COM1 + 5)
#define UART_DLL UART_DATA // these two while LCR_DLAB is set
#define UART_DLM UART_IER

#define IER_RECEIVED 0x01
#define LCR_8N1 0x03
#define LCR_DLAB 0x80
#define MCR_OUT2 0x08 // connects the interrupt line
#define LSR_DR 0x01   // a byte has arrived
#define LSR_THRE 0x20 // there is room to send one

void serial_init(void)
{
  outb(UART_LCR, LCR_DLAB);
  outb(UART_DLL, 1); // 115,200 bits a second
  outb(UART_DLM, 0);
  outb(UART_LCR, LCR_8N1);
  outb(UART_MCR, MCR_OUT2);
  irq_enable(IRQ_COM1);
  outb(UART_IER, IER_RECEIVED);
}

void serial_put(char c)
{
  while (!(inb(UART_LSR) & LSR_THRE))
    continue;
  outb(UART_DATA, c);
}

int serial_get(void)
{
  return inb(UART_LSR) & LSR_DR ? inb(UART_DATA) : NO_KEY;
}
