// printf and its kin.
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

// Text goes into `bytes`. When that is full it is written to `fd`, or dropped if there is none.
struct sink {
  char *bytes;
  size_t room, used;
  int fd, total;
};

struct conversion {
  int left, zeros, alternate, sign, width, precision;
};

static void flush(struct sink *sink)
{
  if (write(sink->fd, sink->bytes, sink->used) < 0)
    sink->total = INT32_MIN;
  sink->used = 0;
}

static void put(struct sink *sink, char byte, int times)
{
  for (; times > 0; times--, sink->total++) {
    if (sink->used == sink->room && sink->fd >= 0)
      flush(sink);
    if (sink->used < sink->room)
      sink->bytes[sink->used++] = byte;
  }
}

static void put_field(struct sink *sink, struct conversion how, const char *prefix, int zeros, const char *text, int length)
{
  int padding = how.width - (int)strlen(prefix) - zeros - length;
  put(sink, ' ', how.left || how.zeros ? 0 : padding);
  while (*prefix)
    put(sink, *prefix++, 1);
  put(sink, '0', zeros + (how.zeros && !how.left && padding > 0 ? padding : 0));
  while (length-- > 0)
    put(sink, *text++, 1);
  put(sink, ' ', how.left ? padding : 0);
}

static void put_integer(struct sink *sink, struct conversion how, char letter, uint64_t value, int is_negative)
{
  char digits[24], *end = digits + sizeof digits, *start = end;
  unsigned base = letter == 'o' ? 8 : strchr("xXp", letter) ? 16 : 10;
  char sign[] = {is_negative ? '-' : strchr("di", letter) ? how.sign : 0, 0};
  const char *prefix = base == 10 || !value || !how.alternate ? sign : base == 8 ? "0" : letter == 'X' ? "0X" : "0x";
  for (; value > 0; value /= base)
    *--start = (letter == 'X' ? "0123456789ABCDEF" : "0123456789abcdef")[value % base];
  int zeros = (how.precision < 0 ? 1 : how.precision) - (end - start);
  how.zeros &= how.precision < 0;
  put_field(sink, how, prefix, zeros > 0 ? zeros : 0, start, end - start);
}

// Rounds a value of 0 or more to at most 18 decimals, a tie to the even digit, and spells it. It must be below 2^63.
static int spell_fixed(char *to, double value, int decimals)
{
  uint64_t whole = value, scale = pow(10, decimals);
  double scaled = (value - whole) * scale;
  uint64_t fraction = scaled;
  fraction += scaled - fraction > 0.5 || (scaled - fraction == 0.5 && (decimals ? fraction : whole) % 2);
  return sprintf(to, decimals ? "%llu.%0*llu" : "%llu", whole + fraction / scale, decimals, fraction % scale);
}

static void put_real(struct sink *sink, struct conversion how, char letter, double value)
{
  char text[64], sign[] = {value < 0 ? '-' : how.sign, 0};
  int decimals = how.precision < 0 ? 6 : how.precision > 18 ? 18 : how.precision, is_general = (letter | 32) == 'g';
  value = fabs(value);
  if (value - value != 0)
    return put_field(sink, how, sign, 0, value > 0 ? "inf" : "nan", 3);
  decimals -= is_general && decimals > 0;
  int exponent = value > 0 ? floor(log10(value)) : 0;
  spell_fixed(text, value / pow(10, exponent), decimals);
  exponent += text[1] == '0';
  int has_exponent = is_general ? exponent < -4 || exponent > decimals : (letter | 32) == 'e' || exponent > 17;
  if (is_general && !has_exponent)
    decimals = decimals - exponent > 18 ? 18 : decimals - exponent;
  int length = spell_fixed(text, has_exponent ? value / pow(10, exponent) : value, decimals);
  while (is_general && !how.alternate && memchr(text, '.', length) && strchr("0.", text[length - 1]))
    length--;
  if (has_exponent)
    length += sprintf(text + length, "%c%+03d", letter & 32 ? 'e' : 'E', exponent);
  put_field(sink, how, sign, 0, text, length);
}

static int read_number(const char **at, va_list *values)
{
  if (**at == '*')
    return ++*at, va_arg(*values, int);
  int number = 0;
  while (**at >= '0' && **at <= '9')
    number = number * 10 + *(*at)++ - '0';
  return number;
}

static void format(struct sink *sink, const char *at, va_list values)
{
  for (; *at; at++) {
    if (*at != '%' || *++at == '%') {
      put(sink, *at, 1);
      continue;
    }
    struct conversion how = {.precision = -1};
    for (; *at && strchr("-0#+ ", *at); at++) {
      how.left |= *at == '-';
      how.zeros |= *at == '0';
      how.alternate |= *at == '#';
      if (*at == '+' || (*at == ' ' && !how.sign))
        how.sign = *at;
    }
    if ((how.width = read_number(&at, &values)) < 0)
      how.left = 1, how.width = -how.width;
    if (*at == '.')
      at++, how.precision = read_number(&at, &values);
    int bits = 32;
    for (; *at && strchr("hlzjt", *at); at++)
      bits = *at == 'h' ? bits / 2 : *at == 'j' || (*at == 'l' && at[-1] == 'l') ? 64 : bits;
    if (*at == 0)
      return;

    if (*at == 's') {
      const char *given = va_arg(values, const char *), *text = given ? given : "(null)";
      put_field(sink, how, "", 0, text, strnlen(text, how.precision));
    } else if (*at == 'c') {
      put_field(sink, how, "", 0, &(char){va_arg(values, int)}, 1);
    } else if (strchr("feEgG", *at)) {
      put_real(sink, how, *at, va_arg(values, double));
    } else if (strchr("diuoxXp", *at)) {
      uint64_t value = (bits == 64 ? va_arg(values, uint64_t) : va_arg(values, uint32_t)) << (64 - bits);
      int is_negative = strchr("di", *at) && (int64_t)value < 0;
      how.alternate |= *at == 'p';
      put_integer(sink, how, *at, (is_negative ? -value : value) >> (64 - bits), is_negative);
    } else {
      put(sink, '%', 1);
      put(sink, *at, 1);
    }
  }
}

int vdprintf(int fd, const char *pattern, va_list values)
{
  char bytes[256];
  struct sink sink = {bytes, sizeof bytes, 0, fd, 0};
  format(&sink, pattern, values);
  flush(&sink);
  return sink.total < 0 ? -1 : sink.total;
}

int vsnprintf(char *to, size_t size, const char *pattern, va_list values)
{
  struct sink sink = {to, size ? size - 1 : 0, 0, -1, 0};
  format(&sink, pattern, values);
  if (size)
    to[sink.used] = 0;
  return sink.total;
}

int vsprintf(char *to, const char *pattern, va_list values) { return vsnprintf(to, SIZE_MAX, pattern, values); }
int vfprintf(FILE *stream, const char *pattern, va_list values) { return vdprintf(fileno(stream), pattern, values); }
int vprintf(const char *pattern, va_list values) { return vfprintf(stdout, pattern, values); }

#define WITH_VALUES(call)    \
  va_list values;            \
  va_start(values, pattern); \
  int result = call;         \
  va_end(values);            \
  return result

int printf(const char *pattern, ...) { WITH_VALUES(vprintf(pattern, values)); }
int fprintf(FILE *stream, const char *pattern, ...) { WITH_VALUES(vfprintf(stream, pattern, values)); }
int dprintf(int fd, const char *pattern, ...) { WITH_VALUES(vdprintf(fd, pattern, values)); }
int sprintf(char *to, const char *pattern, ...) { WITH_VALUES(vsprintf(to, pattern, values)); }
int snprintf(char *to, size_t size, const char *pattern, ...) { WITH_VALUES(vsnprintf(to, size, pattern, values)); }
