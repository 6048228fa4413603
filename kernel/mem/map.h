// The map of virtual memory. Assembly files include this too.
//
//   0           a process's program, a guard page, its stack, its heap
//   KERNBASE    all of RAM, the kernel included, in 4 MiB pages
//   DEVICEBASE  the interrupt controllers, at their physical addresses
#pragma once

#define KERNBASE 0x80000000
#define DEVICEBASE 0xFEC00000
#define RAM_SIZE (224 * 1024 * 1024)

#define PAGE_SIZE 4096
#define LARGE_PAGE_SIZE (1024 * PAGE_SIZE)

// Bits of an entry in a page directory or a page table.
#define PAGE_P 0x01   // present
#define PAGE_RW 0x02  // writable
#define PAGE_US 0x04  // open to user mode
#define PAGE_PCD 0x10 // not cached
#define PAGE_PS 0x80  // a 4 MiB page instead of a page table
