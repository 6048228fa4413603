// The little of a C library that both the kernel and user programs need.
#pragma once
#include "lib/types.h"

// string.c
void *memset(void *to, int byte, uint count);
void *memmove(void *to, const void *from, uint count);
void *memcpy(void *to, const void *from, uint count);
uint memspan(const void *from, int byte, uint count);
uint strlen(const char *text);
int strncmp(const char *a, const char *b, uint limit);
int strcmp(const char *a, const char *b);

// format.c
#define PRINTF_LIKE(n) __attribute__((format(printf, n, n + 1)))
void format(void (*put)(char), const char *pattern, __builtin_va_list values);
