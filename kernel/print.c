// The kernel's own messages.
#include "dev/dev.h"

void printk(const char *pattern, ...)
{
  __builtin_va_list values;
  __builtin_va_start(values, pattern);
  format(console_put, pattern, values);
  __builtin_va_end(values);
}

// Stops the machine for good: one of the kernel's rules has been broken.
void panic(const char *s)
{
  printk("panic: %s\n", s);
  for (;;)
    __asm__ volatile("cli; hlt");
}
