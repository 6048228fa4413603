// What the library and the host agree on. src/target/program/memory-map.ts is the other side.
//
// A program runs alone on the PC, in ring 0, with no kernel and no exception handlers. A virtual address is
// BASE plus the physical one. Address 0 and the 4 MiB on each side of the stack are not mapped.
#pragma once

#define BASE 0x80000000
#define STACK_BOTTOM 0x80800000
#define STACK_TOP 0x81000000
#define ARGUMENTS 0x81400000 // argc, argv and the strings; the program's data follows
#define HEAP_END 0x8f000000  // the host may use what lies between here and the store
#define STORE 0x90000000     // struct store, then the pages of the files
#define STORE_END 0xa0000000

#ifndef __ASSEMBLER__
#include <stddef.h>
#include <stdint.h>

#define PAGE_SIZE 4096
#define MAX_FILES 255
#define MAX_PATH 240

enum ending { RUNNING, EXITED, ABORTED, FILE_TOO_LARGE, STORE_FULL, OUTPUT_TOO_LONG, BAD_FREE };
enum host_call { HOST_FIND, HOST_LOAD, HOST_PRINT };
enum file_state { READ_ONLY, FOLDER, WRITTEN, REMOVED };

struct file {
  uint32_t state;
  uint32_t size;
  uint32_t host_size; // a page that is absent has the host's bytes up to here, and zeros beyond
  char ***tables;     // 1,024 tables of 1,024 pages each, any of which may be absent
  char path[MAX_PATH];
};

struct store {
  uint32_t request[4]; // for the host: an enum host_call and its arguments
  uint32_t ending, status;
  uint32_t file_count;
  uint32_t unused[57];
  struct file files[MAX_FILES]; // those that the program has written or removed
};
#define store (*(struct store *)STORE)

// Semihosting: reading this port has the host carry out the request.
static inline int host(enum host_call call, uint32_t a, uint32_t b, uint32_t c)
{
  int result;
  store.request[0] = call;
  store.request[1] = a;
  store.request[2] = b;
  store.request[3] = c;
  __asm__ volatile("inl %%dx, %%eax" : "=a"(result) : "d"(0x500) : "memory");
  return result;
}

_Noreturn void __end(enum ending ending, int status);

// pages.c. The debugger and the checker watch these two.
void __file_read(struct file *file, void *to, uint32_t count, uint32_t offset);
void __file_write(struct file *file, const void *from, uint32_t count, uint32_t offset);
void __file_resize(struct file *file, uint64_t size);
#endif
