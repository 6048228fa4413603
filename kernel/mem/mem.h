// Physical pages, and the address spaces that are made of them.
#pragma once
#include "kernel.h"
#include "mem/map.h"

#define PHYSICAL(pointer) ((uint)(pointer) - KERNBASE)
#define VIRTUAL(physical) ((void *)((physical) + KERNBASE))
#define PAGE_UP(address) (DIVIDE_UP(address, PAGE_SIZE) * PAGE_SIZE)

// pages.c
void *page_alloc(void);
void page_free(void *page);

// space.c. An address space is known by its page directory. Its user part
// has no gaps: every page below its size is mapped.
void paging_init(void);
uint *space_new(void);
bool space_resize(uint *pgdir, uint old_size, uint new_size);
uint *space_copy(uint *pgdir, uint size);
void space_free(uint *pgdir, uint size);
void space_guard(uint *pgdir, uint address);
char *space_byte(uint *pgdir, uint address);
void space_enter(uint *pgdir);
