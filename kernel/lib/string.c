// Bytes and strings. Every block of a file is copied several times on its
// way to the disk, so the copying uses the CPU's string instructions.
#include "lib/lib.h"

void *memset(void *to, int byte, uint count)
{
  void *next = to;
  uint words = count / 4;
  __asm__ volatile("rep stosl; mov %3, %%ecx; rep stosb"
                   : "+D"(next), "+c"(words)
                   : "a"((uchar)byte * 0x01010101u), "d"(count % 4)
                   : "memory");
  return to;
}

// Copies from the lowest address upwards.
void *memcpy(void *to, const void *from, uint count)
{
  void *next = to;
  uint words = count / 4;
  __asm__ volatile("rep movsl; mov %3, %%ecx; rep movsb"
                   : "+D"(next), "+S"(from), "+c"(words)
                   : "d"(count % 4)
                   : "memory");
  return to;
}

// Like memcpy, but the two ranges may overlap.
void *memmove(void *to, const void *from, uint count)
{
  if ((uint)to - (uint)from >= count)
    return memcpy(to, from, count);
  while (count--)
    ((char *)to)[count] = ((const char *)from)[count];
  return to;
}

// Of `count` bytes, how many equal `byte` before the first that does not.
uint memspan(const void *from, int byte, uint count)
{
  if (count == 0)
    return 0;
  const uchar *next = from;
  __asm__ volatile("repe scasb"
                   : "+D"(next), "+c"(count)
                   : "a"(byte)
                   : "memory", "cc");
  return next - (const uchar *)from - (next[-1] != (uchar)byte);
}

uint strlen(const char *text)
{
  const char *end = text;
  while (*end)
    end++;
  return end - text;
}

int strncmp(const char *a, const char *b, uint limit)
{
  for (uint i = 0; i < limit; i++) {
    int difference = (uchar)a[i] - (uchar)b[i];
    if (difference != 0 || a[i] == 0)
      return difference;
  }
  return 0;
}

int strcmp(const char *a, const char *b)
{
  return strncmp(a, b, ~0u);
}
