// The engine of printf: %s %c %d %u %x, each with an optional width,
// which may start with `-` (pad on the right) or `0` (pad with zeros).
#include "lib/lib.h"

// Writes the digits backwards from `end` and returns where they begin.
static char *spell_number(char *end, uint value, char conversion)
{
  uint base = conversion == 'x' ? 16 : 10;
  bool negative = conversion == 'd' && (int)value < 0;
  if (negative)
    value = -value;
  do {
    *--end = "0123456789abcdef"[value % base];
    value /= base;
  } while (value > 0);
  if (negative)
    *--end = '-';
  return end;
}

void format(void (*put)(char), const char *pattern, __builtin_va_list values)
{
  for (const char *at = pattern; *at; at++) {
    if (*at != '%' || *++at == '%') {
      put(*at);
      continue;
    }
    char flag = *at == '-' || *at == '0' ? *at++ : ' ';
    int padding = 0;
    while (*at >= '0' && *at <= '9')
      padding = padding * 10 + *at++ - '0';
    if (*at == 0)
      return;

    char scratch[12] = {0};
    const char *text = scratch;
    if (*at == 's')
      text = __builtin_va_arg(values, const char *);
    else if (*at == 'c')
      scratch[0] = __builtin_va_arg(values, int);
    else
      text = spell_number(&scratch[11], __builtin_va_arg(values, uint), *at);

    for (padding -= strlen(text); flag != '-' && padding > 0; padding--)
      put(flag);
    while (*text)
      put(*text++);
    for (; padding > 0; padding--)
      put(' ');
  }
}
