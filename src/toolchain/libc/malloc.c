// The heap. Sizes are rounded up to one of four steps between two powers of two, and each size has a list of free blocks.
#include "system.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define IN_USE 0x55534544

struct header {
  _Alignas(16) uint32_t mark;
  uint32_t size;
  struct header *next_free;
};

extern char __heap_start[];
static char *top = __heap_start;
static struct header *free_lists[32][8];

static struct header **list_for(size_t *size)
{
  int shift = 29 - __builtin_clz((*size - 1) | 64);
  size_t steps = ((*size - 1) >> shift) + 1;
  *size = steps << shift;
  return &free_lists[shift][steps - 1];
}

void *malloc(size_t size)
{
  size += size == 0;
  struct header **list = size < HEAP_END - BASE ? list_for(&size) : NULL, *block = list ? *list : NULL;
  if (block) {
    *list = block->next_free;
  } else if (list && size + sizeof *block <= HEAP_END - (uintptr_t)top) {
    block = (struct header *)top;
    top += sizeof *block + size;
  } else {
    errno = ENOMEM;
    return NULL;
  }
  *block = (struct header){IN_USE, size};
  return block + 1;
}

static struct header *header_of(void *memory)
{
  struct header *block = (struct header *)memory - 1;
  if ((char *)block < __heap_start || (char *)block >= top || block->mark != IN_USE)
    __end(BAD_FREE, (uintptr_t)memory);
  return block;
}

void free(void *memory)
{
  if (!memory)
    return;
  struct header *block = header_of(memory), **list = list_for(&(size_t){block->size});
  block->mark = 0;
  block->next_free = *list;
  *list = block;
}

void *calloc(size_t count, size_t size)
{
  char *unused = top, *memory = malloc(size && count > SIZE_MAX / size ? SIZE_MAX : count * size);
  // Memory that has never been used is zero, and costs the host nothing while it stays untouched.
  return memory && memory < unused ? memset(memory, 0, count * size) : memory;
}

void *realloc(void *old, size_t size)
{
  size_t had = old ? header_of(old)->size : 0;
  void *memory = old && size <= had ? old : malloc(size);
  if (memory && memory != old) {
    memcpy(memory, old, had);
    free(old);
  }
  return memory;
}
