// Address spaces. An x86 page directory is a tree much like an inode's:
// two layers of tables, each allocated when it is first needed.
#include "mem/mem.h"

#define ENTRIES 1024 // in a directory or a table
#define TARGET(entry) VIRTUAL((entry) & ~(PAGE_SIZE - 1))
#define USER_ACCESS (PAGE_P | PAGE_RW | PAGE_US)

// The kernel's half of every address space. start.S has mapped the RAM.
_Alignas(PAGE_SIZE) uint kernel_pgdir[ENTRIES];

void paging_init(void)
{
  kernel_pgdir[0] = 0; // only start.S needed low addresses
  kernel_pgdir[DEVICEBASE / LARGE_PAGE_SIZE] =
      DEVICEBASE | PAGE_P | PAGE_RW | PAGE_PCD | PAGE_PS;
  space_enter(kernel_pgdir);
}

// Also makes the CPU forget the translations that it has cached.
void space_enter(uint *pgdir)
{
  __asm__ volatile("mov %0, %%cr3" : : "r"(PHYSICAL(pgdir)) : "memory");
}

// The page-table entry for a user address whose table exists.
static uint *page_entry(uint *pgdir, uint address)
{
  uint *table = TARGET(pgdir[address / LARGE_PAGE_SIZE]);
  return &table[address / PAGE_SIZE % ENTRIES];
}

// Gives an empty entry a fresh page to point to.
static bool populate(uint *entry)
{
  if (*entry & PAGE_P)
    return true;
  void *page = page_alloc();
  if (page)
    *entry = PHYSICAL(page) | USER_ACCESS;
  return page != 0;
}

uint *space_new(void)
{
  uint *pgdir = page_alloc();
  return pgdir ? memcpy(pgdir, kernel_pgdir, PAGE_SIZE) : 0;
}

// Adds pages of zeros, or frees pages. If memory runs out, the size stays.
bool space_resize(uint *pgdir, uint old_size, uint new_size)
{
  for (uint at = PAGE_UP(old_size); at < new_size; at += PAGE_SIZE) {
    if (!populate(&pgdir[at / LARGE_PAGE_SIZE]) ||
        !populate(page_entry(pgdir, at))) {
      space_resize(pgdir, at, old_size);
      return false;
    }
  }
  for (uint at = PAGE_UP(new_size); at < old_size; at += PAGE_SIZE) {
    uint *entry = page_entry(pgdir, at);
    page_free(TARGET(*entry));
    *entry = 0;
  }
  return true;
}

uint *space_copy(uint *pgdir, uint size)
{
  uint *copy = space_new();
  if (!copy)
    return 0;
  if (!space_resize(copy, 0, size)) {
    space_free(copy, 0);
    return 0;
  }
  for (uint at = 0; at < size; at += PAGE_SIZE) {
    memcpy(space_byte(copy, at), space_byte(pgdir, at), PAGE_SIZE);
    if (!(*page_entry(pgdir, at) & PAGE_US))
      space_guard(copy, at);
  }
  return copy;
}

// The CPU must not be using this space.
void space_free(uint *pgdir, uint size)
{
  space_resize(pgdir, size, 0);
  for (uint i = 0; i < KERNBASE / LARGE_PAGE_SIZE; i++)
    if (pgdir[i] & PAGE_P)
      page_free(TARGET(pgdir[i]));
  page_free(pgdir);
}

// Closes a page to user mode, so that a stack that runs into it faults.
void space_guard(uint *pgdir, uint address)
{
  *page_entry(pgdir, address) &= ~PAGE_US;
}

// Where the kernel can reach a byte of any space, current or not.
// The pointer is good up to the end of that page.
char *space_byte(uint *pgdir, uint address)
{
  return (char *)TARGET(*page_entry(pgdir, address)) + address % PAGE_SIZE;
}
