// Bytes, strings and characters.
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

// The debugger knows these three by name, and passes over their copies. So they are never inlined.
__attribute__((noinline)) void *memset(void *to, int byte, size_t count)
{
  void *next = to;
  size_t words = count / 4;
  __asm__ volatile("rep stosl; mov %3, %%ecx; rep stosb"
                   : "+D"(next), "+c"(words)
                   : "a"((unsigned char)byte * 0x01010101u), "d"(count % 4)
                   : "memory");
  return to;
}

static inline __attribute__((always_inline)) void copy_upwards(void *to, const void *from, size_t count)
{
  size_t words = count / 4;
  __asm__ volatile("rep movsl; mov %3, %%ecx; rep movsb" : "+D"(to), "+S"(from), "+c"(words) : "d"(count % 4) : "memory");
}

__attribute__((noinline)) void *memcpy(void *to, const void *from, size_t count)
{
  copy_upwards(to, from, count);
  return to;
}

__attribute__((noinline)) void *memmove(void *to, const void *from, size_t count)
{
  if ((uintptr_t)to - (uintptr_t)from >= count)
    copy_upwards(to, from, count);
  else
    while (count--)
      ((char *)to)[count] = ((const char *)from)[count];
  return to;
}

int memcmp(const void *a, const void *b, size_t count)
{
  for (const unsigned char *left = a, *right = b; count > 0; count--, left++, right++)
    if (*left != *right)
      return *left - *right;
  return 0;
}

void *memchr(const void *from, int byte, size_t count)
{
  for (const char *at = from; count > 0; count--, at++)
    if (*at == (char)byte)
      return (void *)at;
  return NULL;
}

void bzero(void *to, size_t count) { memset(to, 0, count); }
void bcopy(const void *from, void *to, size_t count) { memmove(to, from, count); }
int bcmp(const void *a, const void *b, size_t count) { return memcmp(a, b, count); }

size_t strnlen(const char *text, size_t limit)
{
  const char *end = memchr(text, 0, limit);
  return end ? (size_t)(end - text) : limit;
}

int strncmp(const char *a, const char *b, size_t limit)
{
  size_t length = strnlen(a, limit);
  return memcmp(a, b, length < limit ? length + 1 : limit);
}

int strcasecmp(const char *a, const char *b)
{
  while (*a && tolower(*a) == tolower(*b))
    a++, b++;
  return tolower((unsigned char)*a) - tolower((unsigned char)*b);
}

size_t strlen(const char *text) { return strnlen(text, SIZE_MAX); }
int strcmp(const char *a, const char *b) { return strncmp(a, b, SIZE_MAX); }
char *strcpy(char *to, const char *from) { return memcpy(to, from, strlen(from) + 1); }
char *strncpy(char *to, const char *from, size_t limit) { return memcpy(memset(to, 0, limit), from, strnlen(from, limit)); }
char *strcat(char *to, const char *from) { return strncat(to, from, SIZE_MAX); }
char *strdup(const char *text) { return strndup(text, SIZE_MAX); }
char *strchr(const char *text, int byte) { return memchr(text, byte, strlen(text) + 1); }
char *index(const char *text, int byte) { return strchr(text, byte); }
char *rindex(const char *text, int byte) { return strrchr(text, byte); }

char *strncat(char *to, const char *from, size_t limit)
{
  size_t length = strnlen(from, limit);
  ((char *)memcpy(to + strlen(to), from, length))[length] = 0;
  return to;
}

char *strndup(const char *text, size_t limit)
{
  char *copy = calloc(1, strnlen(text, limit) + 1);
  return copy ? strncat(copy, text, limit) : NULL;
}

char *strrchr(const char *text, int byte)
{
  for (size_t at = strlen(text) + 1; at-- > 0;)
    if (text[at] == (char)byte)
      return (char *)text + at;
  return NULL;
}

char *strstr(const char *text, const char *part)
{
  for (size_t length = strlen(part); strncmp(part, text, length) != 0; text++)
    if (*text == 0)
      return NULL;
  return (char *)text;
}

static size_t span(const char *text, const char *set, int is_in_set)
{
  size_t length = 0;
  while (text[length] && (strchr(set, text[length]) != NULL) == is_in_set)
    length++;
  return length;
}

size_t strspn(const char *text, const char *set) { return span(text, set, 1); }
size_t strcspn(const char *text, const char *set) { return span(text, set, 0); }

char *strtok(char *text, const char *separators)
{
  static char *rest = "";
  char *token = text ? text : rest;
  token += strspn(token, separators);
  rest = token + strcspn(token, separators);
  if (*rest)
    *rest++ = 0;
  return *token ? token : NULL;
}

char *strerror(int error)
{
  static char *const texts[] = {
      [0] = "Success",
      [ENOENT] = "No such file or directory",
      [EIO] = "Input/output error",
      [EBADF] = "Bad file descriptor",
      [ENOMEM] = "Cannot allocate memory",
      [EACCES] = "Permission denied",
      [EEXIST] = "File exists",
      [ENOTDIR] = "Not a directory",
      [EISDIR] = "Is a directory",
      [EINVAL] = "Invalid argument",
      [EMFILE] = "Too many open files",
      [EFBIG] = "File too large",
      [ENOSPC] = "No space left on device",
      [ESPIPE] = "Illegal seek",
      [ERANGE] = "Numerical result out of range",
      [ENAMETOOLONG] = "File name too long",
  };
  return (unsigned)error <= ENAMETOOLONG && texts[error] ? texts[error] : "Unknown error";
}

int isdigit(int c) { return c >= '0' && c <= '9'; }
int isxdigit(int c) { return isdigit(c) || (tolower(c) >= 'a' && tolower(c) <= 'f'); }
int islower(int c) { return c >= 'a' && c <= 'z'; }
int isupper(int c) { return c >= 'A' && c <= 'Z'; }
int isalpha(int c) { return islower(c) || isupper(c); }
int isalnum(int c) { return isalpha(c) || isdigit(c); }
int isspace(int c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
int isprint(int c) { return c >= ' ' && c <= '~'; }
int ispunct(int c) { return isprint(c) && c != ' ' && !isalnum(c); }
int tolower(int c) { return isupper(c) ? c + 32 : c; }
int toupper(int c) { return islower(c) ? c - 32 : c; }
