#pragma once
#include <stddef.h>

void bzero(void *to, size_t count);
void bcopy(const void *from, void *to, size_t count);
int bcmp(const void *a, const void *b, size_t count);
char *index(const char *text, int byte);
char *rindex(const char *text, int byte);
int strcasecmp(const char *a, const char *b);
