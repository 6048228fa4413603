// The ways in which a program ends, and the checker's way into it.
#include "system.h"
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define MAX_ACTIONS 32

static void (*actions[MAX_ACTIONS])(void);
static int action_count;

// Turns the PC off. The host finds the reason in the store, and the call stack as it was.
__attribute__((noinline)) void __end(enum ending ending, int status)
{
  store.ending = ending;
  store.status = status;
  for (;;)
    __asm__ volatile("outw %%ax, %%dx" : : "a"(0x2000), "d"(0x604) : "memory");
}

int atexit(void (*action)(void))
{
  if (action_count == MAX_ACTIONS)
    return -1;
  actions[action_count++] = action;
  return 0;
}

void exit(int status)
{
  while (action_count > 0)
    actions[--action_count]();
  _exit(status);
}

void _exit(int status) { __end(EXITED, status & 255); }
void abort(void) { __end(ABORTED, 0); }

void __assert_fail(const char *test, const char *file, int line)
{
  fprintf(stderr, "%s:%d: Assertion `%s' failed.\n", file, line, test);
  __end(ABORTED, (uintptr_t)test);
}

// `check --mkfs` sets the CPU here, to have `count` pieces appended without a word from the host between them.
void __append_pieces(void (*append)(unsigned, char *, int), unsigned inum, char *bytes, int length, int count)
{
  for (int i = 0; i < count; i++)
    append(inum, bytes + i * length, length);
}
