// Reading numbers, sorting, and the little of <math.h> with which a depth may be worked out.
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>

// The magnitude, or `most` if that is less. Below zero, a signed type has room for one more.
static unsigned long long parse(const char *text, char **end, int base, unsigned long long most, int is_signed)
{
  const char *at = text, *last = text;
  while (isspace(*at))
    at++;
  int is_negative = *at == '-', is_over = 0;
  at += *at == '-' || *at == '+';
  if ((base == 0 || base == 16) && at[0] == '0' && tolower(at[1]) == 'x' && isxdigit(at[2]))
    at += 2, base = 16;
  if (base == 0)
    base = *at == '0' ? 8 : 10;
  most += is_signed && is_negative;
  unsigned long long value = 0;
  for (int digit; isalnum(*at) && (digit = isdigit(*at) ? *at - '0' : tolower(*at) - 'a' + 10) < base; last = ++at) {
    is_over |= value > (most - digit) / base;
    value = is_over ? most : value * base + digit;
  }
  if (end)
    *end = (char *)last;
  if (is_over)
    errno = ERANGE;
  return is_negative ? -value : value;
}

long strtol(const char *text, char **end, int base) { return parse(text, end, base, LONG_MAX, 1); }
unsigned long strtoul(const char *text, char **end, int base) { return parse(text, end, base, ULONG_MAX, 0); }
long long strtoll(const char *text, char **end, int base) { return parse(text, end, base, LLONG_MAX, 1); }
unsigned long long strtoull(const char *text, char **end, int base) { return parse(text, end, base, ULLONG_MAX, 0); }
int atoi(const char *text) { return strtol(text, NULL, 10); }
long atol(const char *text) { return strtol(text, NULL, 10); }
int abs(int value) { return value < 0 ? -value : value; }

// The environment is empty, so that a run depends on nothing but its arguments and its files.
char *getenv(const char *name) { return NULL; }

static unsigned long long random_state = 1;
void srand(unsigned seed) { random_state = seed; }
int rand(void) { return (random_state = random_state * 6364136223846793005u + 1) >> 33; }

// Shell's sort.
void qsort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *))
{
  for (size_t gap = count; gap > 1;) {
    gap = gap / 3 + 1;
    for (size_t i = gap; i < count; i++) {
      for (char *b = items + i * size, *a; (size_t)(b - (char *)items) >= gap * size; b = a) {
        if (compare(a = b - gap * size, b) <= 0)
          break;
        for (size_t k = 0; k < size; k++) {
          char byte = a[k];
          a[k] = b[k];
          b[k] = byte;
        }
      }
    }
  }
}

#define ALL_WHOLE 0x1p52 // no double from here on has a fraction

double fabs(double x) { return __builtin_fabs(x); }
double floor(double x) { return fabs(x) < ALL_WHOLE ? (long long)x - ((long long)x > x) : x; }
double ceil(double x) { return 0 - floor(-x); }
double round(double x) { return x < 0 ? -round(-x) : floor(x) + (x - floor(x) >= 0.5); }

double sqrt(double x)
{
  __asm__("fsqrt" : "+t"(x));
  return x;
}

// factor · log2(x), rounded to a double.
static double scaled_log(long double factor, double x)
{
  long double exact;
  __asm__("fyl2x" : "=t"(exact) : "0"((long double)x), "u"(factor) : "st(1)");
  volatile double rounded = exact;
  return rounded;
}

double log2(double x) { return scaled_log(1, x); }
double log(double x) { return scaled_log(0.693147180559945309417L, x); }
double log10(double x) { return scaled_log(0.301029995663981195214L, x); }

// A whole exponent is multiplied out, so that pow(128, 2) is exactly 16,384.
double pow(double base, double exponent)
{
  if (exponent < 0)
    return 1 / pow(base, -exponent);
  double result = 1, square = base, root = base, fraction = exponent - floor(exponent);
  for (unsigned long long rest = exponent; rest > 0; rest /= 2, square *= square)
    if (rest % 2)
      result *= square;
  for (; fraction > 0; fraction -= floor(fraction)) {
    root = sqrt(root);
    if ((fraction *= 2) >= 1)
      result *= root;
  }
  return result;
}
