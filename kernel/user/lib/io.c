// Printing, writing, and reading numbers from the command line.
#include "user.h"

// A message is collected and written in one go, so that it does not get
// mixed up with another process's.
static struct {
  int fd;
  uint length;
  char text[128];
} message;

static void flush(void)
{
  write(message.fd, message.text, message.length);
  message.length = 0;
}

static void collect(char c)
{
  if (message.length == sizeof(message.text))
    flush();
  message.text[message.length++] = c;
}

void printf(int fd, const char *pattern, ...)
{
  __builtin_va_list values;
  __builtin_va_start(values, pattern);
  message.fd = fd;
  format(collect, pattern, values);
  flush();
  __builtin_va_end(values);
}

// Returns how many bytes were written. If not all, error_text() says why.
uint write_all(int fd, const void *from, uint count)
{
  uint done = 0;
  while (done < count) {
    int wrote = write(fd, (const char *)from + done, count - done);
    if (wrote <= 0)
      break;
    done += wrote;
  }
  return done;
}

// Accepts decimal digits only, and only what fits in 32 bits.
bool parse_number(const char *text, uint *value)
{
  *value = 0;
  for (const char *at = text; *at; at++) {
    uint digit = *at - '0';
    if (digit > 9 || *value > (~0u - digit) / 10)
      return false;
    *value = *value * 10 + digit;
  }
  return *text != 0;
}

void usage(const char *synopsis)
{
  printf(STDERR, "usage: %s\n", synopsis);
  exit();
}
